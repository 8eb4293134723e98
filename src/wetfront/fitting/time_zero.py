"""What readings at t = 0 tell: the start of a curve, or the dry level of profiles."""

from dataclasses import replace

import numpy as np

from wetfront.measurements.arrays import AtZero, Measurements
from wetfront.support.findings import Finding


def _noted(data: Measurements, words: str, **facts: float) -> Measurements:
    return data.noted(Finding("time-zero", words, **facts))


def _kept(zero: AtZero, rows: np.ndarray) -> AtZero:
    return AtZero(zero.x[rows], zero.y[rows], None if zero.sigma is None else zero.sigma[rows])


def joined(data: Measurements, zero: AtZero | None) -> Measurements:
    """With these readings as the first points. Those with no uncertainty get the usual one."""
    if zero is None:
        return data
    if (sigma := data.sigma) is not None:
        own = np.full_like(zero.y, np.median(sigma)) if zero.sigma is None else zero.sigma
        sigma = np.append(own, sigma)
    x, t, y = np.append(zero.x, data.x), np.append(0 * zero.x, data.t), np.append(zero.y, data.y)
    return replace(data, x=x, t=t, y=y, sigma=sigma)


def with_start(data: Measurements) -> Measurements:
    """The curve, with its rows at t = 0 among the points if they show a start.

    A reading of about 0 was taken before the water arrived, or was written by convention. It does
    not speak against a face that then wets at once, and as a point it would favour a small α.
    """
    if (zero := data.at_zero) is None:
        return data
    early = slice(max(3, len(data.t) // 10))
    root = np.sqrt(data.t[early] / data.t[early].max())
    scale = np.abs(data.y).max()
    line = np.linalg.lstsq(np.column_stack([np.ones_like(root), root]), data.y[early] / scale)[0]
    readings = zero.y / scale
    shown = (np.abs(readings) > np.abs(readings - line[0])) & (readings != 0)
    if not shown.any():
        words = (
            "The reading at t = 0 is {reading:.4g}, taken as the dry specimen's: "
            "any start is then a jump at first contact."
        )
        return _noted(data, words, reading=zero.y.mean())
    words = "Used the reading of {reading:.4g} at t = 0, which tells the start."
    return joined(_noted(data, words, reading=zero.y[shown].mean()), _kept(zero, shown))


def with_moist_start(data: Measurements, dry: float) -> Measurements:
    words = "Ahead of the front the moisture is about {dry:.3g}, not 0, so the dry level is fitted."
    return data.noted(Finding("moist-start", words, dry=dry))


def with_dry_level(
    data: Measurements, fixed: dict[str, float], chosen: bool
) -> tuple[Measurements, dict[str, float]]:
    """Keep of the profile at t = 0 what is still dry, and let it set dry unless that was chosen."""
    if (zero := data.at_zero) is None:
        return data, fixed
    # The face may be wet already, wherever the zero of depth was put.
    wet, dry = np.median(data.y[data.x == data.x.min()]), zero.x != data.x.min()
    if dry.any() and data.x.min() > 0:
        dry |= np.abs(zero.y - np.median(zero.y[dry])) < np.abs(zero.y - wet)
    if not dry.any():
        words = "The reading at t = 0 is of the face alone, so it does not tell the dry level."
        return replace(_noted(data, words), at_zero=None), fixed
    data, level = replace(data, at_zero=_kept(zero, dry)), zero.y[dry].mean()
    if chosen:
        words = "The profile at t = 0 averages {level:.4g}, and dry is fixed at {dry:g}."
        return _noted(data, words, level=level, dry=fixed["dry"]), fixed
    if zero.y[dry].any():
        fixed = {name: value for name, value in fixed.items() if name != "dry"}
    words = "Used the profile at t = 0, which averages {level:.4g}, for the dry level."
    return _noted(data, words, level=level), fixed
