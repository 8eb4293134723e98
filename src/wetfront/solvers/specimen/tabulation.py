"""The tables that a specimen needs, over the range of states that it can reach."""

from typing import NamedTuple

import numpy as np

from wetfront.solvers.specimen import curves
from wetfront.solvers.specimen.forcing import End
from wetfront.solvers.specimen.records import Curves
from wetfront.solvers.specimen.specimen import Diffusivity, Specimen, limits_of
from wetfront.solvers.specimen.start import Layer
from wetfront.support.checks import Array
from wetfront.support.functions import Values


class Tables(NamedTuple):
    curves: Curves
    law: Array  # of each layer, its place in the tables
    low: Array  # of each layer, the moisture from which its table counts
    high: Array


def _extremes(values: Array) -> Array:
    return np.array([values.min(), values.max()]) if len(values) else values


def _of_soils(specimen: Specimen, layers: list[Layer], ends: list[End], error: float) -> Tables:
    soils = specimen.soils
    heads = [end.heads for end in ends]
    for soil, end in zip((soils[0], soils[-1]), ends, strict=True):
        heads += [soil.head(_extremes(end.moistures))] if len(end.moistures) else []
    for soil, layer in zip(soils, layers, strict=True):
        heads.append(layer.given if specimen.by_head else soil.head(_extremes(layer.given)))
    distinct = list(dict.fromkeys(soils))
    low, high = np.array([soil.limits for soil in soils]).T
    even = layers[0].given[: int(specimen.by_head and not callable(specimen.start))]
    found = curves.of_soils(distinct, np.concatenate(heads), even, error)
    return Tables(found, np.array(list(map(distinct.index, soils))), low, high)


def of_range(law: Diffusivity, low: float, high: float, error: float) -> Tables:
    found = curves.of_diffusivity(law, low, high, error)
    return Tables(found, np.zeros(1, int), np.array([low]), np.array([high]))


def reach(law: Diffusivity, start: float, wanted: float) -> float:
    """The moisture nearest to wanted up to which D is a number that is not negative."""
    wanted = float(np.clip(wanted, *limits_of(law)))
    values, good, bad = Values(law, "D", "theta"), start, wanted
    for _ in range(9):
        theta = np.linspace(good, bad, 65)
        d = values(theta[1:], strict=False)
        if (count := int(((d >= 0) & (d < 1e250)).cumprod().sum())) == len(d):
            return bad
        good, bad = float(theta[count]), float(theta[count + 1])
    return good


def tables_of(specimen: Specimen, layers: list[Layer], ends: list[End], error: float) -> Tables:
    """Without gravity, θ stays between the values that are given, unless a flux drives it on."""
    if specimen.soils:
        return _of_soils(specimen, layers, ends, error)
    law = specimen.laws[0]
    low, high = _extremes(np.concatenate([layers[0].theta, *(end.moistures for end in ends)]))
    totals = np.concatenate([end.value.totals for end in ends if not len(end.moistures)] + [[0]])
    width = max(4 * np.abs(totals).max() / specimen.length, 1e-6 * max(abs(low), abs(high))) or 1.0
    if totals.max() > 0 or low == high:
        high = reach(law, high, high + width)
    if totals.min() < 0 or low == high:
        low = reach(law, low, low - width)
    return of_range(law, float(low), float(high if high > low else low + width), error)
