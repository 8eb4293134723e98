"""One run of the compiled loop, on one grid and at one tolerance."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wetfront.solvers.specimen import forcing, grid, records
from wetfront.solvers.specimen.grid import Grid
from wetfront.solvers.specimen.memory import memory_of
from wetfront.solvers.specimen.records import Column, Record, Records, Results, Status
from wetfront.solvers.specimen.specimen import Specimen
from wetfront.solvers.specimen.start import layers_of
from wetfront.solvers.specimen.tabulation import Tables, tables_of
from wetfront.support.checks import Array

TOLERANCE = 2e-3  # of a step on the coarsest grid, against the water that has moved
FIRST_STEP = 0.01  # after a jump, against the time to the next stop
EXACTNESS = 0.03  # of the tables, the memory and the sampled functions, against rtol
MARKS = 400  # times at which the balance is noted, for a plot
SLICE = 5_000_000  # of work, after which Python can show progress, and heed Ctrl-C


class Run(NamedTuple):
    grid: Grid
    results: Results
    clock: Record
    stops: Records
    column: Column

    @property
    def status(self) -> Status:
        return Status(int(self.clock["status"]))

    def uptake(self, balance: Records) -> Array:
        """By the ends, which leave out Newton's remainder; by the profile once they cancel."""
        exact = np.abs(balance["inflow"]) < 1e4 * self.clock["most_moved"]
        return np.asarray(
            np.where(exact, balance["inflow"] - balance["outflow"], balance["uptake"])
        )


class Runner:
    """All that the runs of one specimen share."""

    def __init__(self, specimen: Specimen) -> None:
        self.specimen, self.error = specimen, EXACTNESS * specimen.rtol
        self.layers = layers_of(specimen, self.error)
        self.ends = [forcing.end_of(specimen, side, self.error) for side in (0, 1)]
        self.stops = forcing.stops_of(self.ends, specimen.times[specimen.times > 0])
        shortest = float(np.diff(self.stops["t"]).min(initial=self.stops["t"][0]))
        self.memory = memory_of(
            specimen.alpha, specimen.tempering, shortest, specimen.times[-1], self.error
        )
        # Under changing weather, the errors of many like spells add up.
        spells = 1 + np.count_nonzero(self.stops["jumps"] | (1 - self.stops["is_output"]))
        self._tolerance = TOLERANCE / min(math.sqrt(spells), 20)
        self.use(tables_of(specimen, self.layers, self.ends, self.error))

    def use(self, tables: Tables) -> None:
        self.tables = tables
        self._forcing, self._ends = forcing.packed(self.ends, self.stops, [*tables.low[[0, -1]]])
        self._ends["area"] = (
            self.specimen.radii(self.specimen.borders[[0, -1]]) ** self.specimen.power
        )

    def _filled(self, nodes: Records, cells: Grid) -> None:
        """Each node's start, and its water: the mean of θ under its hat, however θ jumps there.

        From a head, the loop adds the water of that state itself, and this is only the rest.
        """
        specimen, x = self.specimen, cells.x
        if specimen.by_head and not callable(specimen.start):
            nodes["own_start"] = specimen.start
            return
        firsts = np.searchsorted(x, specimen.borders)
        for index, layer in reversed(list(enumerate(self.layers))):
            own, low = slice(firsts[index], firsts[index + 1] + 1), self.tables.low[index]
            given = np.interp(x[own], layer.x, layer.given)
            nodes["own_start"][own] = given if specimen.by_head else given - low
            fine = np.union1d(x[own], layer.x)
            theta = np.interp(fine, layer.x, layer.theta - low)
            before, after = grid.shares(specimen, fine)
            water = before * theta[:-1] + after * theta[1:]
            cell = np.searchsorted(x[own], fine[:-1], side="right") - 1
            centres = fine[:-1] + np.diff(fine) * after / (before + after)
            onwards = np.bincount(cell, water * (centres - x[own][cell]) / np.diff(x[own])[cell])
            kept = np.bincount(cell, water) - onwards
            if specimen.by_head:
                theta = specimen.soils[index].moisture(given) - low
                before, after = grid.shares(specimen, x[own])
                kept, onwards = kept - before * theta[:-1], onwards - after * theta[1:]
            nodes["at_start"][own] += np.append(kept, 0) + np.append(0, onwards)

    def _column(self, cells: Grid) -> Column:
        count, x = len(cells.layer), cells.x
        nodes, edges = np.zeros(count + 1, records.NODE), np.zeros(count + 2, records.EDGE)
        points = np.zeros(count + len(self.layers), records.POINT)
        near = np.arange(count) + cells.layer  # the point before each cell
        nodes["last"][:-1], nodes["first"][1:], nodes["last"][-1] = near, near + 1, near[-1] + 1
        conductances = grid.conductances(self.specimen, x)
        edges["conductance"][1:-1], edges["length"][1:-1] = conductances, cells.sizes
        edges["damping"] = 1
        for side, volumes in enumerate(grid.shares(self.specimen, x)):
            points["law"][near + side] = self.tables.law[cells.layer]
            points["volume"][near + side] += volumes
            points["spread"][near + side] += conductances
        self._filled(nodes, cells)
        return Column(nodes, points, edges, self._ends.copy(), self.specimen.gravity)

    def run(
        self,
        coarse: Grid,
        parts: int,
        scales: Array,
        most_work: float,
        progress: Callable[[float], None],
    ) -> Run:
        """With each cell cut in parts, and steps shorter to match. It stops at the most work."""
        from wetfront.solvers.specimen.kernel.stepping import march  # Numba is slow to load

        cells = coarse.refined(parts) if parts > 1 else coarse
        column, stops, clocks = self._column(cells), self.stops.copy(), np.zeros(1, records.CLOCK)
        clock, outputs = clocks[0], int(stops["is_output"].sum())
        stops["scale"] = scales
        clock["tolerance"], clock["parts"] = self._tolerance / parts**3, parts
        clock["first_step"] = FIRST_STEP / parts**2
        modes = np.zeros((3, len(self.memory.rates), len(column.edges)))
        results = Results(
            np.empty((outputs, len(cells.x))),
            np.empty((outputs, len(coarse.x))),
            np.zeros(outputs, records.BALANCE),
            np.zeros(MARKS + 1, records.BALANCE),
        )
        shared = self.tables.curves, self._forcing, self.memory, modes, stops, clocks, results
        while int(clock["status"]) == Status.RUNNING and clock["work"] < most_work:
            march(
                column, *shared, self.specimen.by_head, int(min(clock["work"] + SLICE, most_work))
            )
            progress(float(clock["t"] / stops["t"][-1]))
        return Run(cells, results, clock, stops, column)
