"""What readings at t = 0 tell: the start of a curve, or the dry level of profiles."""

import dataclasses
import math
from collections.abc import Mapping

import numpy as np

from wetfront.fitting.profile_model import NEVER_WET
from wetfront.measurements.arrays import AtZero, Measurements
from wetfront.support.checks import Array


def _noted(data: Measurements, note: str) -> Measurements:
    return dataclasses.replace(data, notes=[*data.notes, note])


def _sigma(data: Measurements, zero: AtZero) -> Array:
    """Readings with no stated uncertainty get the usual one."""
    assert data.sigma is not None
    return np.full_like(zero.y, np.median(data.sigma)) if zero.sigma is None else zero.sigma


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
        return _noted(
            data,
            f"The reading at t = 0 is {zero.y.mean():.4g}, taken as the dry specimen's: "
            "any start is then a jump at first contact.",
        )
    note = f"Used the reading of {zero.y[shown].mean():.4g} at t = 0, which tells the start."
    return dataclasses.replace(
        _noted(data, note),
        x=np.append(zero.x[shown], data.x),
        t=np.append(np.zeros(shown.sum()), data.t),
        y=np.append(zero.y[shown], data.y),
        sigma=None if data.sigma is None else np.append(_sigma(data, zero)[shown], data.sigma),
    )


def with_dry_level(
    data: Measurements, fixed: Mapping[str, float], chosen: bool
) -> tuple[Measurements, dict[str, float]]:
    """Keep of the profile at t = 0 what is still dry, and let it set dry unless that was chosen."""
    if (zero := data.at_zero) is None:
        return data, dict(fixed)
    # The face may be wet already, wherever the zero of depth was put.
    face = zero.x == data.x.min()
    wet = np.median(data.y[data.x == data.x.min()])
    dry = ~face
    if dry.any() and data.x.min() > 0:
        dry |= np.abs(zero.y - np.median(zero.y[dry])) < np.abs(zero.y - wet)
    if not dry.any():
        note = "The reading at t = 0 is of the face alone, so it does not tell the dry level."
        return dataclasses.replace(_noted(data, note), at_zero=None), dict(fixed)
    zero = AtZero(zero.x[dry], zero.y[dry], None if zero.sigma is None else zero.sigma[dry])
    data, level = dataclasses.replace(data, at_zero=zero), float(zero.y.mean())
    if chosen:
        note = f"The profile at t = 0 averages {level:.4g}, and dry is fixed at {fixed['dry']:g}."
        return _noted(data, note), dict(fixed)
    data = _noted(
        data, f"Used the profile at t = 0, which averages {level:.4g}, for the dry level."
    )
    if "dry" in fixed and not zero.y.any():
        return data, dict(fixed)
    return data, {name: value for name, value in fixed.items() if name != "dry"}


def with_dry_readings(data: Measurements, fixed: Mapping[str, float]) -> Measurements:
    """For the search: the profile at t = 0 joins the points, at a depth that no front reaches."""
    if (zero := data.at_zero) is None or "dry" in fixed:
        return data
    return dataclasses.replace(
        data,
        x=np.append(data.x, np.full_like(zero.x, NEVER_WET)),
        t=np.append(data.t, np.full_like(zero.x, math.exp(data.log_middle_time))),
        y=np.append(data.y, zero.y),
        sigma=None if data.sigma is None else np.append(data.sigma, _sigma(data, zero)),
    )
