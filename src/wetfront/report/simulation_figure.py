"""The figure of a simulated specimen: its profiles, and the balance of its water."""

import os
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wetfront.report import style
from wetfront.solvers.specimen.solution import BALANCE, Solution

MAX_PROFILES = 6


def _label(name: str, unit: str | None) -> str:
    return f"{name} ({style.literal(unit)})" if unit else name


def _profiles(axes: Axes, solution: Solution, units: Mapping[str, str]) -> None:
    borders, times = solution._borders, solution._times
    shown = np.unique(np.linspace(len(times) - 1, 0, MAX_PROFILES).round().astype(int))
    for place, output in enumerate([-1, *shown], -1):
        x, theta = solution._nodes(output)
        if output < 0:
            axes.plot(x, theta, label="start", **style.GUIDE)
        else:
            time = f"{times[output]:.4g} {style.literal(units.get('time', ''))}"
            axes.plot(x, theta, label=time.strip(), **style.series(place))
    for top, bottom in zip(borders[1::2], borders[2::2], strict=False):
        axes.axvspan(top, bottom, color="0.92", linewidth=0, zorder=0)
    depth = "distance from the hole" if solution._is_hole else "depth"
    axes.set(xlabel=_label(depth, units.get("length")), ylabel=r"moisture $\theta$")
    axes.set_xlim(0, borders[-1])
    axes.legend(title="time", loc="upper left", bbox_to_anchor=(1, 1), alignment="left")


def _balance(axes: Axes, solution: Solution, units: Mapping[str, str]) -> None:
    history = solution._history
    least = 1e-4 * max(np.abs(history[name]).max() for name in BALANCE)
    shown = [name for name in BALANCE if name == "uptake" or np.abs(history[name]).max() > least]
    for name in shown:
        if name != "inflow" or "outflow" in shown:  # otherwise it is the uptake
            axes.plot(history["t"], history[name], label=name, **style.series(BALANCE.index(name)))
    if len(solution.times) <= 30:
        axes.plot(solution.times, solution.uptake, **style.series(0, markers=True, line=False))
    water = _label("water for each unit of face", units.get("length"))
    axes.set(xlabel=_label("time", units.get("time")), ylabel=water, xlim=(0, None))
    if solution._times[-1] > 1e3 * solution._times[0] and len(solution.times) < 1000:
        axes.set(xscale="log", xlim=(solution._times[0] / 2, solution._times[-1] * 2))
    axes.legend()


def draw_simulation(
    solution: Solution, path: str | os.PathLike[str] | None, units: Mapping[str, str] = {}
) -> Figure:
    with style.drawing(9.0, 3.3, path) as figure:
        left, right = figure.subplots(1, 2)
        _profiles(left, solution, units)
        _balance(right, solution, units)
        left.set_title(f"α = {solution.alpha:g}, {solution._description}")
        right.set_title(f"error {solution.error:.0e} of the largest uptake")
    return figure
