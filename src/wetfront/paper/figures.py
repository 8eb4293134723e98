"""The figures, each from the rows of its namesake in curves.py. Call these in the house style."""

from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from wetfront.paper.markup import level
from wetfront.paper.rows import Rows, column, groups
from wetfront.report import style


def _draw(axes: Axes, rows: Rows, x: str, y: str, **look: Any) -> None:
    axes.plot(*([float(row[name]) for row in rows] for name in (x, y)), **look)


def _boundary_panels(figure: Figure, rows: Rows) -> Iterator[tuple[Axes, Rows]]:
    panels = groups(sorted(rows, key=lambda row: (row["alpha"], row["m"])), "boundary")
    for place, ((boundary,), panel) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(1, len(panels), place)
        axes.set(title=level(boundary), xlabel="$m$", xscale="log")
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        yield axes, panel


def _legend_below(figure: Figure, *extra: Line2D) -> None:
    handles = [*figure.axes[0].get_legend_handles_labels()[0], *extra]
    figure.legend(handles=handles, loc="outside lower center", ncols=min(len(handles), 5))


def figure1_profiles(rows: Rows) -> Figure:
    figure = Figure(figsize=style.NARROW)
    axes = figure.subplots()
    for index, ((boundary,), line) in enumerate(groups(rows, "boundary").items()):
        _draw(axes, line, "eta", "u", label=level(boundary), **style.series(index))
    axes.set(xlabel=r"$\eta = x\,t^{-b}$", ylabel=r"$U(\eta)$", xlim=(0, None), ylim=(0, None))
    axes.legend()
    return figure


def figure2_fronts(rows: Rows) -> Figure:
    figure = Figure(figsize=style.WIDE)
    for axes, panel in _boundary_panels(figure, rows):
        for index, ((alpha,), line) in enumerate(groups(panel, "alpha").items()):
            look = style.series(index)
            _draw(axes, line, "m", "front", label=rf"$\alpha = {level(alpha)}$", **look)
            _draw(axes, line, "m", "asymptote", **style.GUIDE | {"color": look["color"]})
        axes.set_yscale("log")
        wide = max(column(panel, "front")) > 5 * min(column(panel, "front"))
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if wide else (1, 1.5, 2, 3, 5, 7)))
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    figure.axes[0].set_ylabel(r"$\eta^*$")
    _legend_below(figure, Line2D([], [], label="asymptotes", **style.GUIDE))
    return figure


def cost(rows: Rows) -> Figure:
    figure = Figure(figsize=(style.WIDE[0], style.NARROW[1]))
    axes = figure.subplots()
    axes.set(xscale="log", yscale="log", xlabel="counted work", ylabel=r"error of $U(\eta^*/2)$")
    for index, ((method,), line) in enumerate(groups(rows, "method").items()):
        line.sort(key=lambda row: row["n"])
        _draw(axes, line, "work", "error", label=method, **style.series(index, markers=True))
    figure.legend(loc="outside right center")
    return figure


def lemma1_growth(rows: Rows) -> Figure:
    figure = Figure(figsize=style.WIDE)
    panels = groups(sorted(rows, key=lambda row: row["mu"]), "mu")
    for place, ((mu,), line) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(1, len(panels), place)
        _draw(axes, line, "k", "f", label="closed form", **style.series(0))
        look = style.series(1, markers=True, line=False)
        _draw(axes, line[::5], "k", "recurrence", label="recurrence", **look)
        _draw(axes, line, "k", "regime", label="bound or asymptote", **style.GUIDE)
        axes.set(title=rf"$\mu = {level(mu)}$", xlabel="$n$", xscale="log")
        axes.set_yscale("log" if mu > 1 else "linear")
    figure.axes[0].set_ylabel("$f_n$")
    _legend_below(figure)
    return figure


def theorem2_orders(rows: Rows) -> Figure:
    figure = Figure(figsize=style.WIDE)
    orders = column(rows, "order")
    for axes, panel in _boundary_panels(figure, rows):
        for index, ((alpha,), line) in enumerate(groups(panel, "alpha").items()):
            look = style.series(index, markers=True)
            axes.plot([], [], label=rf"$\alpha = {level(alpha)}$", **look)
            _draw(axes, line, "m", "guaranteed", **style.series(index))
            _draw(axes, line, "m", "order", **style.series(index, markers=True, line=False))
        axes.set_ylim(min(0, *orders), max(2.2, max(orders) + 0.2))
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_minor_formatter(NullFormatter())
    figure.axes[0].set_ylabel("order")
    _legend_below(figure)
    return figure
