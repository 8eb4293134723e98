"""Choose a grid by trial runs, and halve its cells and steps until the uptake has settled."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from wetfront.solvers.specimen import grid, tabulation
from wetfront.solvers.specimen.grid import Grid
from wetfront.solvers.specimen.records import Status
from wetfront.solvers.specimen.run import Run, Runner
from wetfront.solvers.specimen.specimen import MAX_RTOL, Specimen
from wetfront.solvers.specimen.start import Layer
from wetfront.solvers.specimen.tabulation import Tables
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError, InputError

MAX_WORK = 4e9  # visits of a node by Newton's method, in one run
MAX_CELLS, MAX_STORED = 40_000, 50_000_000  # the latter of nodes times outputs
TRIALS = 12
SAFETY = 2.5  # on Richardson's estimate
LUCKIEST = 3e-3  # no less is claimed for the coarsest grid, and a quarter for each finer one
SLACK = 3  # the water that passes either end, and a depth on average, is held to this many rtol
LEAST_UPTAKE = 0.01  # of the water that has moved: a smaller uptake counts as that much
CONSERVED = 1e-6

Progress = Callable[[int, float], None]  # the number of cells, and the share of the time


class Solved(NamedTuple):
    run: Run
    tables: Tables
    layers: list[Layer]
    error: float


def _where(run: Run) -> str:
    return f"at depth {run.grid.x[run.clock['place']]:.4g} and t = {run.clock['t']:.4g}"


def _failure(runner: Runner, run: Run) -> ConvergenceError:
    side, tables = -bool(run.clock["place"]), runner.tables
    if run.status == Status.TOO_DRY:
        return ConvergenceError(
            f"the specimen cannot give water as fast as the Flux draws it: it dries to theta = "
            f"{tables.low[side]:.4g} {_where(run)}; draw less, end earlier, or use Rain with a "
            "negative rate, or Transfer, which give way"
        )
    if run.status == Status.TOO_WET:
        return ConvergenceError(
            f"the specimen cannot take water as fast as the Flux brings it: theta reaches "
            f"{tables.high[side]:.4g}, where its law ends, {_where(run)}; lower the rate, end "
            "earlier, or use Transfer, or Rain on a soil, which give way"
        )
    if run.status == Status.RUNNING:
        return ConvergenceError(
            f"the limit of {MAX_WORK:.0e} updates of a node is reached at t = "
            f"{run.clock['t']:.4g}, on {len(run.grid.layer)} cells; loosen rtol, end earlier, or "
            "thin the series"
        )
    points = run.column.points
    room = points["volume"] @ (tables.curves.cubics[points["law"], -1, 0, 0] - points["theta"])
    fed = (run.column.ends["offered"] > 0).any() and runner.specimen.soils
    if fed and room < 1e-4 * run.clock["most_moved"] + run.clock["least_scale"]:
        return ConvergenceError(
            f"the specimen is full at t = {run.clock['t']:.4g}, and more water enters than can "
            "leave; use Rain, which runs off, or open the other end"
        )
    return ConvergenceError(
        f"Newton's method fails {_where(run)}, however short the step; if the law is nearly "
        "vertical there, as van Genuchten's is for n near 1, give it an air entry or smooth it"
    )


def _widened(runner: Runner, run: Run) -> bool:
    """Extend the table that a flux has left, if the law goes on."""
    if runner.specimen.soils or run.status not in (Status.TOO_DRY, Status.TOO_WET):
        return False
    law, low, high = runner.specimen.laws[0], *map(float, (*runner.tables.low, *runner.tables.high))
    width = high - low
    if run.status == Status.TOO_WET:
        high = tabulation.reach(law, high, high + width)
    else:
        low = tabulation.reach(law, low, low - width)
    if widens := high - low > width * (1 + 1e-9):
        runner.use(tabulation.of_range(law, low, high, runner.error))
    return widens


def _run(runner: Runner, coarse: Grid, parts: int, scales: Array, progress: Progress) -> Run:
    report = partial(progress, parts * len(coarse.layer))
    while _widened(runner, run := runner.run(coarse, parts, scales, MAX_WORK, report)):
        pass
    return run


def _skins(run: Run, rtol: float) -> Any:
    """For each end, whether the water that crosses it stays in one cell.

    Finer grids could then agree with each other, and all miss a skin that is thinner still.
    """
    passed = np.abs(run.results.passed[: run.clock["output"]]).max(axis=0, initial=0)
    matters = passed[[0, -1]] > 0.1 * rtol * LEAST_UPTAKE * run.clock["most_moved"]
    return matters & (passed[[1, -2]] < passed[[0, -1]] / 2)


def _check_size(specimen: Specimen, coarse: Grid) -> None:
    """The error needs three grids."""
    if (most := MAX_STORED // (4 * len(coarse.layer))) < len(specimen.times):
        raise InputError(
            f"this specimen needs {4 * len(coarse.layer)} cells or more, whose profiles can be "
            f"kept for {most:,} times at most; ask for fewer"
        )


def _trial(runner: Runner, progress: Progress) -> tuple[Grid, Array]:
    """The coarsest grid, and the water that has moved by the output after each stop."""
    coarse, at_ends = grid.first_grid(runner.specimen), np.full(2, math.inf)
    for _ in range(TRIALS):
        _check_size(runner.specimen, coarse)
        run = _run(runner, coarse, 1, np.zeros(1), progress)
        skins = _skins(run, runner.specimen.rtol)
        at_ends = np.where(skins, coarse.sizes[[0, -1]] / 16, at_ends)
        activity = run.column.edges["activity"][1:-1]
        coarse, resolved = grid.adapted(runner.specimen, coarse, activity, at_ends)
        if resolved and not skins.any():
            break
    if skins.any() and run.status == Status.DONE:
        raise ConvergenceError(
            f"by t = {run.clock['t']:.4g} the water at depth {run.grid.x[-skins.argmax()]:.4g} has "
            f"moved by less than {grid.SMALLEST:g} of the length; shorten the specimen, end later, "
            "or check the units of the law"
        )
    at_outputs = np.where(run.stops["is_output"], run.stops["scale"], math.inf)
    return coarse, np.minimum.accumulate(at_outputs[::-1])[::-1]


def _richardson(coarse: Array, middle: Array, fine: Array) -> float:
    """The error of the finest, as a mean over the second axis, and the worst over the first.

    It falls by at most 4 a grid, so a lucky agreement does not count.
    """
    first, second = (
        float(np.abs(gap).sum(axis=1).max()) / gap.shape[1]
        for gap in (middle - coarse, fine - middle)
    )
    fall = min(max(first / second, 1.5), 4) if second else 4
    return float(SAFETY * max(second, first / 4) / (fall - 1))


def _uptake(runs: list[Run]) -> tuple[float, float]:
    """Its largest size, and its absolute error."""
    uptakes = [run.uptake(run.results.balance)[:, None] for run in runs]
    return float(np.abs(uptakes[-1]).max()), _richardson(*uptakes)


def _errors(runner: Runner, runs: list[Run], size: float, error: float) -> tuple[float, float]:
    """Of the uptake, and of the water that has passed each depth, both relative."""
    passed = [run.results.passed for run in runs]
    clock = runs[-1].clock
    moved = max(clock["most_moved"], clock["least_scale"])
    # The discrete balance of gravity and suction is a little off the true one. If all that moves is
    # that, it shrinks with the cells, and only the water held gives a scale.
    shrinks = [run.clock["most_moved"] for run in runs]
    if runner.specimen.gravity and shrinks[0] > 2.5 * shrinks[1] > 2.5**2 * shrinks[2]:
        points = runs[-1].column.points
        moved = max(moved, points["volume"] @ points["theta"])
    size = max(size, LEAST_UPTAKE * moved)
    at_ends = _richardson(*(each[:, :: each.shape[1] - 1].reshape(-1, 1) for each in passed))
    of_profile = max(at_ends, _richardson(*passed)) / max(moved, np.abs(passed[-1]).max())
    return max(error / size, LUCKIEST / clock["parts"] ** 2), of_profile


def _out_of_reach(specimen: Specimen, runs: list[Run], reached: float) -> ConvergenceError:
    gaps = np.abs(runs[-1].results.passed - runs[-2].results.passed)
    output, node = np.unravel_index(gaps.argmax(), gaps.shape)
    depth = runs[-1].grid.x[node * len(runs[-1].grid.layer) // (gaps.shape[1] - 1)]
    enough = 10.0 ** math.ceil(math.log10(reached))
    return ConvergenceError(
        f"rtol = {specimen.rtol:g} cannot be met within the limits of size: on "
        f"{len(runs[-1].grid.layer)} cells the error is {reached:.1e}, and is greatest at depth "
        f"{depth:.4g} and t = {runs[-1].results.balance['t'][output]:.4g}; "
        + (f"set rtol = {enough:g}, or " if enough <= MAX_RTOL else "")
        + "ask for fewer or earlier times"
    )


def _warn_if_tiny(run: Run, rtol: float, size: float, error: float) -> None:
    if error > max(rtol * size, run.clock["least_scale"]):
        warnings.warn(
            f"the uptake is only {size:.1e}, so `error` is relative to the water that moves or is "
            f"held; the uptake itself is good to about ±{error:.0e}",
            stacklevel=5,
        )


def _conserved(run: Run) -> Run:
    balance = run.results.balance
    lost = np.abs(balance["inflow"] - balance["outflow"] - balance["uptake"])
    size = run.clock["most_moved"] + 1e3 * run.clock["least_scale"]
    allowed = CONSERVED * (size + 1e-6 * np.abs(balance["inflow"]))
    for k in np.flatnonzero(~(lost <= allowed))[:1]:
        raise ConvergenceError(
            f"by t = {balance['t'][k]:.4g}, rounding has lost {lost[k] / size:.1e} of the water; "
            "end earlier, or shorten the specimen"
        )
    return run


def solve(specimen: Specimen, progress: Progress) -> Solved:
    runner = Runner(specimen)
    coarse, scales = _trial(runner, progress)
    _check_size(specimen, coarse)
    runs: list[Run] = []
    parts, failures, wanted = 1, 0, specimen.rtol - runner.error
    while True:
        run = _run(runner, coarse, parts, scales, progress)
        if run.status == Status.DONE:
            runs = [*runs[-2:], run]
        else:  # which a finer grid may mend, or else will place better
            runs, failures = [], failures + 1
            if failures > 2 or run.status == Status.RUNNING:
                raise _failure(runner, run)
        parts *= 2
        if len(runs) < 3:
            continue
        uptake = _uptake(runs)
        error, of_profile = _errors(runner, runs, *uptake)
        if (reached := max(error, of_profile / SLACK)) <= wanted:
            _warn_if_tiny(run, specimen.rtol, *uptake)
            return Solved(
                _conserved(run), runner.tables, runner.layers, float(error + runner.error)
            )
        cells, growth = parts * len(coarse.layer), run.clock["work"] / runs[-2].clock["work"]
        stored = cells * len(run.results.balance)
        if cells > MAX_CELLS or stored > MAX_STORED or run.clock["work"] * growth > MAX_WORK:
            raise _out_of_reach(specimen, runs, reached + runner.error)
