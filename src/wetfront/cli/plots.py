"""The plot of `wetfront solve`, and the saving of any command's plot."""

import math
from pathlib import Path

from matplotlib.figure import Figure

from wetfront.cli.console import replacing
from wetfront.report import style
from wetfront.solvers.power.solution import Solution
from wetfront.solvers.similarity.solution import GeneralSolution
from wetfront.support.checks import Array


def save_plot(figure: Figure, path: Path) -> None:
    with replacing(path) as draft, style.house_style():
        style.save(figure, draft, style.format_of(path))


def plot_profile(s: Solution | GeneralSolution, eta: Array, u: Array, path: Path) -> None:
    with style.house_style():
        figure = Figure(figsize=style.NARROW)
        axes = figure.subplots()
        axes.plot(eta, u, **style.series(0))
        axes.set(xlabel=r"$\eta = x\,t^{-b}$", xlim=(0, None))
        if isinstance(s, Solution):
            axes.set(ylabel=r"$U(\eta)$", ylim=(0, None))
            axes.set_title(f"α = {s.alpha:g}, m = {s.m:g}, front at {s.front:.6g}")
        else:
            axes.axhline(s.initial, **style.GUIDE)
            axes.set_ylabel(r"$\theta$")
            front = f", front at {s.front:.6g}" if s.front < math.inf else ""
            axes.set_title(f"α = {s.alpha:g}, sorptivity {s.sorptivity:.6g}{front}")
        save_plot(figure, path)
