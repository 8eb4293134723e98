"""Where the nodes lie, and what each holds and conducts.

θ is linear between nodes, so a node's volume is the integral of its hat function.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wetfront import faces
from wetfront.solvers.specimen.specimen import Specimen
from wetfront.support.checks import Array

CELLS = 12  # of the coarsest grid, before those that its grading adds
GRADING = 0.7  # by this share of its size, a cell may exceed its neighbour
CROWDING = 8  # a cell at an open end or an interface is this much smaller still
RESOLVED = 0.3  # the greatest share of the change that a cell of a trial may hold
INNER = np.array([0.15, 0.5, 0.85])  # of the length: where the first grid is coarse
SMALLEST = 1e-10  # cell of the coarsest grid, against the length


class Grid(NamedTuple):
    x: Array
    layer: NDArray[np.intp]  # of each cell

    @property
    def sizes(self) -> Array:
        return self.x[1:] - self.x[:-1]

    def refined(self, parts: int) -> "Grid":
        """A solution may be singular where a layer ends, so there the parts crowd as squares."""
        kinds = np.zeros(len(self.layer), int)
        firsts = self.layer.searchsorted(np.arange(self.layer[-1] + 1))
        kinds[firsts], kinds[firsts - 1] = 1, 2
        x = self.x[:-1, None] + self.sizes[:, None] * _fractions(parts)[kinds]
        return Grid(np.concatenate([x.ravel(), self.x[-1:]]), self.layer.repeat(parts))


@cache
def _fractions(parts: int) -> Array:
    even = np.arange(parts) / parts
    return np.array([even, even**2, even * (2 - even)])


def _running(values: NDArray[Any]) -> NDArray[Any]:
    """The sums of none, one, two and so on."""
    return np.concatenate([[0], values.cumsum()])


def _spaced(borders: Array, x: Array, sizes: Array) -> Grid:
    """With cells of about those sizes at x, which holds the borders of the layers."""
    sizes, rise = sizes.clip(SMALLEST * x[-1], x[-1] / 4), GRADING * x
    sizes = np.minimum.accumulate(sizes - rise) + rise
    sizes = np.minimum.accumulate((sizes + rise)[::-1])[::-1] - rise
    growth = np.log(sizes[1:] / sizes[:-1]) + 1e-9
    scale = (x[1:] - x[:-1]) / np.expm1(growth)
    counts = _running(scale * growth / sizes[:-1])
    at_borders = counts[x.searchsorted(borders)]
    cells = np.maximum(np.rint(at_borders[1:] - at_borders[:-1]), 2).astype(int)
    firsts = _running(cells)
    wanted = np.interp(np.arange(firsts[-1] + 1), firsts, at_borders)
    k = counts[1:-1].searchsorted(wanted)
    nodes = x[k] + scale[k] * np.expm1((wanted - counts[k]) * sizes[k] / scale[k])
    nodes[firsts] = borders
    return Grid(nodes, np.arange(len(cells)).repeat(cells))


def _crowding(specimen: Specimen, factor: float) -> list[float]:
    return [1 if isinstance(end, faces.Sealed) else factor for end in specimen.ends]


def first_grid(specimen: Specimen) -> Grid:
    x = np.array(sorted({*specimen.borders.tolist(), *(specimen.length * INNER).tolist()}))
    sizes = np.full(len(x), specimen.length / CELLS * 1.5)
    sizes[:: len(x) - 1] /= _crowding(specimen, 2 * CROWDING)
    return _spaced(specimen.borders, x, np.minimum(sizes, (specimen.radius or math.inf) + x))


def for_fronts(specimen: Specimen, least: float) -> Grid:
    """Cells in proportion to their depth, from the least on, so that every front is seen alike."""
    x = specimen.length * np.append(0, np.geomspace(1e-5, 1, 41))
    sizes = np.minimum(np.maximum(x, least) / 4, specimen.length / 8)
    sizes[0] /= 4
    return _spaced(specimen.borders, x, sizes)


def adapted(specimen: Specimen, grid: Grid, activity: Array, at_ends: Array) -> tuple[Grid, bool]:
    """Sizes go as |θₓ|^(−1/2), from the mean difference of θ across each cell in a trial run.

    at_ends bounds the first and the last cell. Also tell whether the trial's own grid was fine
    enough to show that.
    """
    areas = specimen.radii(grid.x[1:] - grid.sizes / 2) ** specimen.power
    shares = np.sqrt(activity * areas * grid.sizes)
    if not shares.sum() > 0:
        return grid, True
    sizes = grid.sizes / (CELLS * shares / shares.sum() + 1e-100)
    wanted = np.concatenate([sizes[:1], np.minimum(sizes[1:], sizes[:-1]), sizes[-1:]])
    wanted[grid.x.searchsorted(specimen.borders[1:-1])] /= CROWDING
    ends = slice(None, None, len(sizes))
    wanted[ends] = np.minimum(wanted[ends] / _crowding(specimen, CROWDING), at_ends)
    return _spaced(specimen.borders, grid.x, wanted), bool(shares.max() < RESOLVED * shares.sum())


def shares(specimen: Specimen, x: Array) -> tuple[Array, Array]:
    """The parts of each cell's volume that belong to its two nodes, by Simpson's rule."""
    if not specimen.power:
        return (half := (x[1:] - x[:-1]) / 2), half
    areas, sixth = specimen.radii(x) ** specimen.power, np.diff(x) / 6
    middle = 2 * specimen.radii((x[1:] + x[:-1]) / 2) ** specimen.power
    return sixth * (areas[:-1] + middle), sixth * (areas[1:] + middle)


def conductances(specimen: Specimen, x: Array) -> Array:
    """Exact for a steady flow from a hole, and for an even gain in a solid."""
    sizes = x[1:] - x[:-1]
    if not specimen.power:
        return 1 / sizes
    radii = specimen.radii(x)
    if specimen.radius is None:
        before, after = shares(specimen, x)
        inside = np.cumsum((before + after)[::-1])[::-1] - before
        return (
            2 * (specimen.power + 1) * inside / (specimen.length * (radii[1:] + radii[:-1]) * sizes)
        )
    if specimen.power == 1:
        return 1 / (specimen.radius * np.log1p(sizes / (specimen.radius + x[:-1])))
    return radii[1:] * radii[:-1] / sizes
