"""The figures. Call these inside the house style."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from wetfront import style
from wetfront.paper.claim_tables import costs
from wetfront.paper.markup import level
from wetfront.paper.printed import Results


def _boundary_panels(figure: Figure, frame: pd.DataFrame) -> Iterator[tuple[Axes, pd.DataFrame]]:
    groups = frame.sort_values("m", kind="stable").groupby("boundary", sort=False)
    for place, (boundary, rows) in enumerate(groups, start=1):
        axes = figure.add_subplot(1, len(groups), place)
        axes.set(title=level(boundary), xlabel="$m$", xscale="log")
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        yield axes, rows


def _legend_below(figure: Figure, *extra: Line2D) -> None:
    handles = [*figure.axes[0].get_legend_handles_labels()[0], *extra]
    figure.legend(handles=handles, loc="outside lower center", ncols=min(len(handles), 5))


def figure1_profiles(results: Results) -> Figure:
    figure = Figure(figsize=style.NARROW)
    axes = figure.subplots()
    for index, (boundary, rows) in enumerate(results["profiles"].groupby("boundary", sort=False)):
        axes.plot(rows["eta"], rows["u"], label=level(boundary), **style.series(index))
    axes.set(xlabel=r"$\eta = x\,t^{-b}$", ylabel=r"$U(\eta)$", xlim=(0, None), ylim=(0, None))
    axes.legend()
    return figure


def figure2_fronts(results: Results) -> Figure:
    figure = Figure(figsize=style.WIDE)
    for axes, panel in _boundary_panels(figure, results["fronts"]):
        for index, (alpha, rows) in enumerate(panel.groupby("alpha")):
            look = style.series(index)
            axes.plot(rows["m"], rows["front"], label=rf"$\alpha = {level(alpha)}$", **look)
            axes.plot(rows["m"], rows["asymptote"], **style.GUIDE | {"color": look["color"]})
        axes.set_yscale("log")
        wide = panel["front"].max() > 5 * panel["front"].min()
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if wide else (1, 1.5, 2, 3, 5, 7)))
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    figure.axes[0].set_ylabel(r"$\eta^*$")
    _legend_below(figure, Line2D([], [], label="asymptotes", **style.GUIDE))
    return figure


def cost(results: Results) -> Figure:
    figure = Figure(figsize=(style.WIDE[0], style.NARROW[1]))
    axes = figure.subplots()
    for index, (method, rows) in enumerate(costs(results).groupby("method", sort=False)):
        rows = rows.sort_values("n")
        error = rows["u_error"].clip(lower=1e-16)
        axes.loglog(rows["work"], error, label=method, **style.series(index, markers=True))
    axes.set(xlabel="counted work", ylabel=r"error of $U(\eta^*/2)$")
    figure.legend(loc="outside right center")
    return figure


def lemma1_growth(results: Results) -> Figure:
    figure = Figure(figsize=style.WIDE)
    groups = results["gronwall"].groupby("mu")
    for place, (mu, rows) in enumerate(groups, start=1):
        axes = figure.add_subplot(1, len(groups), place)
        axes.plot(rows["k"], rows["f"], label="closed form", **style.series(0))
        few = rows.iloc[::5]
        look = style.series(1, markers=True, line=False)
        axes.plot(few["k"], few["recurrence"], label="recurrence", **look)
        axes.plot(rows["k"], rows["regime"], label="bound or asymptote", **style.GUIDE)
        axes.set(title=rf"$\mu = {level(mu)}$", xlabel="$n$", xscale="log")
        axes.set_yscale("log" if rows["mu"].iloc[0] > 1 else "linear")
    figure.axes[0].set_ylabel("$f_n$")
    _legend_below(figure)
    return figure


def theorem2_orders(results: Results) -> Figure:
    figure = Figure(figsize=style.WIDE)
    frame = results["guaranteed_order"]
    for axes, panel in _boundary_panels(figure, frame):
        for index, (alpha, rows) in enumerate(panel.groupby("alpha")):
            look = style.series(index, markers=True)
            axes.plot([], [], label=rf"$\alpha = {level(alpha)}$", **look)
            axes.plot(rows["m"], rows["guaranteed"], **style.series(index))
            axes.plot(rows["m"], rows["order"], **style.series(index, markers=True, line=False))
        axes.set_ylim(min(0, frame["order"].min()), max(2.2, frame["order"].max() + 0.2))
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_minor_formatter(NullFormatter())
    figure.axes[0].set_ylabel("order")
    _legend_below(figure)
    return figure
