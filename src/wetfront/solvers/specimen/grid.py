"""Where the nodes lie, and what each holds and conducts.

θ is linear between nodes, so a node's volume is the integral of its hat function.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wetfront import faces
from wetfront.solvers.specimen.specimen import Specimen
from wetfront.support.checks import Array

CELLS = 12  # of the coarsest grid, before those that its grading adds
GRADING = 0.7  # by this share of its size, a cell may exceed its neighbour
CROWDING = 8  # a cell at an open end or an interface is this much smaller still
RESOLVED = 0.3  # the greatest share of the change that a cell of a trial may hold
SMALLEST = 1e-10  # cell of the coarsest grid, against the length


class Grid(NamedTuple):
    x: Array
    layer: NDArray[np.intp]  # of each cell

    @property
    def sizes(self) -> Array:
        return self.x[1:] - self.x[:-1]

    def refined(self, parts: int) -> "Grid":
        """A solution may be singular where a layer ends, so there the parts crowd as squares."""
        even = np.arange(parts) / parts
        kinds = np.zeros(len(self.layer), int)
        firsts = np.flatnonzero(self.layer != np.append(-1, self.layer[:-1]))
        kinds[firsts], kinds[firsts - 1] = 1, 2
        fractions = np.array([even, even**2, even * (2 - even)])[kinds]
        x = self.x[:-1, None] + self.sizes[:, None] * fractions
        return Grid(np.append(x, self.x[-1]), np.repeat(self.layer, parts))


def _spaced(specimen: Specimen, x: Array, sizes: Array) -> Grid:
    """With cells of about those sizes at x, which holds the borders of the layers."""
    sizes = np.clip(sizes, SMALLEST * specimen.length, specimen.length / 4)
    rise = GRADING * x
    sizes = np.minimum.accumulate(sizes - rise) + rise
    sizes = np.minimum.accumulate((sizes + rise)[::-1])[::-1] - rise
    growth = np.log(sizes[1:] / sizes[:-1]) + 1e-9
    counts = np.append(0, np.cumsum(np.diff(x) / sizes[:-1] * growth / np.expm1(growth)))
    at_borders = counts[np.searchsorted(x, specimen.borders)]
    cells = np.maximum(np.rint(np.diff(at_borders)), 2).astype(int)
    firsts = np.append(0, cells.cumsum())
    wanted = np.interp(np.arange(firsts[-1] + 1), firsts, at_borders)
    k = np.searchsorted(counts[1:-1], wanted)
    share = (wanted - counts[k]) / (counts[k + 1] - counts[k])
    nodes = x[k] + np.diff(x)[k] * np.expm1(growth[k] * share) / np.expm1(growth[k])
    nodes[firsts] = specimen.borders
    return Grid(nodes, np.repeat(np.arange(len(cells)), cells))


def first_grid(specimen: Specimen) -> Grid:
    """Crowded at the open ends."""
    x = np.union1d(specimen.borders, specimen.length * np.array([0.15, 0.5, 0.85]))
    sizes = np.full(len(x), specimen.length / CELLS * 1.5)
    sizes[[0, -1]] /= [1 if isinstance(end, faces.Sealed) else 16 for end in specimen.ends]
    return _spaced(specimen, x, np.minimum(sizes, (specimen.radius or math.inf) + x))


def adapted(specimen: Specimen, grid: Grid, activity: Array, at_ends: Array) -> tuple[Grid, bool]:
    """Sizes go as |θₓ|^(−1/2), from the mean difference of θ across each cell in a trial run.

    at_ends bounds the first and the last cell. Also tell whether the trial's own grid was fine enough to show that.
    """
    areas = specimen.radii(grid.x[1:] - grid.sizes / 2) ** specimen.power
    shares = np.sqrt(activity * areas * grid.sizes)
    if not shares.sum() > 0:
        return grid, True
    sizes = grid.sizes / (CELLS * shares / shares.sum() + 1e-100)
    at_nodes = np.minimum(np.append(sizes[0], sizes), np.append(sizes, sizes[-1]))
    at_nodes[[0, -1]] /= [1 if isinstance(end, faces.Sealed) else CROWDING for end in specimen.ends]
    at_nodes[np.searchsorted(grid.x, specimen.borders[1:-1])] /= CROWDING
    at_nodes[[0, -1]] = np.minimum(at_nodes[[0, -1]], at_ends)
    return _spaced(specimen, grid.x, at_nodes), bool(shares.max() < RESOLVED * shares.sum())


def shares(specimen: Specimen, x: Array) -> tuple[Array, Array]:
    """Each cell's volume that belongs to the node before it and to that after, by Simpson's rule."""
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
