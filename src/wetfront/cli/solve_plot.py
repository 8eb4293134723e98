"""The plot of `wetfront solve`."""

from pathlib import Path

from matplotlib.figure import Figure

from wetfront import style
from wetfront.cli.plots import save_plot
from wetfront.porous.solution import Solution, profile_points


def plot_profile(solution: Solution, path: Path) -> None:
    with style.house_style():
        figure = Figure(figsize=style.NARROW)
        axes = figure.subplots()
        eta = profile_points(solution, 400)
        axes.plot(eta, solution.profile(eta), **style.series(0))
        axes.set(xlabel=r"$\eta = x\,t^{-b}$", ylabel=r"$U(\eta)$", xlim=(0, None), ylim=(0, None))
        axes.set_title(f"α = {solution.alpha:g}, m = {solution.m:g}, front at {solution.front:.6g}")
        save_plot(figure, path)
