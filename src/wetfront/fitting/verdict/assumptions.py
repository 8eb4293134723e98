"""Warnings that the data are not of one even specimen, wetted sideways, as the model assumes.

Any of them bars the verdict "anomalous". They rest on the data alone, not on a fitted law.
"""

from collections.abc import Iterator

import numpy as np
from scipy import optimize

from wetfront.measurements.arrays import Measurements
from wetfront.support.checks import Array
from wetfront.support.findings import Finding

ZIGZAG = 0.06  # of a curve's rms: more scatter about a rising line than one specimen shows


def _roughness(values: Array) -> float:
    """The deviation of independent noise, from second differences. A front does not disturb it."""
    bends = np.abs(np.diff(values, 2))
    return float(np.median(bends)) / 1.652 if len(bends) else np.inf


def _why_pooled(data: Measurements) -> str | None:
    y, places, counts = data.y / np.abs(data.y).max(), data.places, data.repeats
    repeated = counts > 1
    if repeated.sum() >= max(4, len(places) / 2):
        # The gaps between specimens change smoothly from place to place; those of noise do not.
        gaps = (np.maximum.reduceat(y, places) - np.minimum.reduceat(y, places))[repeated]
        if gaps.mean() > max(4 * _roughness(gaps) * np.sqrt(np.median(counts) - 1), 0.005):
            return "repeated readings disagree by more than their noise"
    if data.kind != "profiles":
        scatter = y - optimize.isotonic_regression(y).x
        jumps = np.diff(y) / np.sqrt(np.mean(y**2))
        if (
            np.sqrt(scatter @ scatter / (y @ y)) > ZIGZAG
            and min((jumps < -2 * ZIGZAG).sum(), (jumps > 2 * ZIGZAG).sum()) >= 3
        ):
            return "the readings jump up and down"
    return None


def pooled(data: Measurements) -> Iterator[Finding]:
    split_off = data.by == ""
    if why := data.pooled or (None if split_off else _why_pooled(data)):
        words = (
            "The rows seem to pool several specimens: {why}. Their differences can pass for a "
            "small α, so fit each one, with --by {by}."
        )
        yield Finding("pooled", words, why=why, by=repr(data.by) if data.by else "COL")


def vertical(direction: str | None) -> Iterator[Finding]:
    if direction in ("up", "down"):
        yield Finding(
            "vertical",
            "Profiles of vertical flow are outside the model of a half-line, which has no gravity. "
            "Gravity {moves} the fitted α, and biases D.",
            "Give the column's --length, which brings gravity into the model.",
            moves="lowers" if direction == "up" else "raises",
        )


def unstated_direction(data: Measurements, direction: str | None) -> Iterator[Finding]:
    """It does not bar the verdict, since it rests on a header alone."""
    if data.vertical and direction is None:
        words = (
            "Check the direction: {why}. Vertical flow is outside the model, and a rise against "
            "gravity lowers α falsely."
        )
        remedy = "Say which way the water went with --direction."
        yield Finding("direction", words, remedy, why=data.vertical)


def uneven_start(data: Measurements) -> Iterator[Finding]:
    if data.at_zero is None or len(data.at_zero.y) < 8:
        return
    levels = data.at_zero.y / np.ptp(data.y)
    if levels.std() > max(3 * np.diff(levels).std() / np.sqrt(2), 0.03):
        words = (
            "The sample is not evenly dry at t = 0: it runs from {low:.3g} to {high:.3g}. That is "
            "outside the model, which has one dry level."
        )
        yield Finding("uneven-start", words, low=data.at_zero.y.min(), high=data.at_zero.y.max())


def layered(data: Measurements) -> Iterator[Finding]:
    """In an even sample, moisture changes one way with depth, and noise differs from time to time.

    So what a monotone curve leaves of one profile should not come back in the next.
    """
    firsts = np.unique(data.t, return_index=True)[1][1:]
    y = data.y / np.ptp(data.y)
    profiles = list(zip(np.split(data.x, firsts), np.split(y, firsts), strict=True))[-2:]
    if len(profiles) < 2 or not np.array_equal(profiles[0][0], profiles[1][0]):
        return
    before, last = (
        min(
            (u - optimize.isotonic_regression(u, increasing=way).x for way in (False, True)),
            key=lambda left: left @ left,
        )
        for _, u in profiles
    )
    lasting, passing = np.mean((last + before) ** 2), np.mean((last - before) ** 2)
    if len(last) >= 6 and lasting > 4 * passing and np.sqrt(lasting) / 2 > 0.03:
        yield Finding(
            "layered",
            "The moisture rises and falls with depth, in the same places at each time. Layers, "
            "or sensors that disagree, are outside the model, which assumes an even sample.",
        )
