"""The default plot of an experiment."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from wetfront import style
from wetfront.experiments.plan import View, stored_plan
from wetfront.provenance.records import outputs_of
from wetfront.tasks.builtin import TASKS

SYMBOLS = {"alpha": "α", "gamma": "γ", "mu": "μ", "eta": "η", "theta": "θ", "n": "N"}


def _groups(frame: pd.DataFrame, axis: str | None) -> Iterable[tuple[Any, pd.DataFrame]]:
    return frame.groupby(axis, sort=False) if axis else [(None, frame)]


def _label(axis: str | None, value: Any) -> str:
    if axis is None or isinstance(value, str):
        return style.literal(value or "")
    return f"{SYMBOLS.get(axis, axis)} = {value:g}"


def _spans_decades(values: "pd.Series[Any]") -> bool:
    numeric = pd.api.types.is_numeric_dtype(values)
    return numeric and bool(values.min() > 0 and values.max() >= 30 * values.min())


def _draw_line(axes: Axes, line: pd.DataFrame, x: str, y: str, **look: Any) -> None:
    if x == "file":
        spread = (line[y] - line[f"{y}_low"], line[f"{y}_high"] - line[y])
        axes.errorbar(line[x].map(style.literal), line[y], spread, fmt="o", color="k", capsize=3)
        axes.tick_params("x", labelrotation=90)
    else:
        line = line.sort_values(x)
        axes.plot(line[x], line[y], **look)


def _draw(frame: pd.DataFrame, view: View, y: str) -> Figure:
    panels = list(_groups(frame, view.panels))
    columns = min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(2.6 + 2.6 * columns, 0.8 + 2.8 * rows))
    shades = None
    if view.lines and frame[view.lines].nunique() > 6 and frame[view.lines].dtype.kind in "if":
        values = frame[view.lines]
        scale = LogNorm if _spans_decades(values) else Normalize
        shades = ScalarMappable(scale(values.min(), values.max()), "viridis")
    for place, (value, panel) in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, columns, place)
        for index, (level, line) in enumerate(_groups(panel, view.lines)):
            look = style.series(index, markers=len(line) <= 25)
            if shades:
                look = {"color": shades.to_rgba(level)}
            _draw_line(axes, line, view.x, y, label=_label(view.lines, level), **look)
        axes.set(xlabel=SYMBOLS.get(view.x, view.x), ylabel=SYMBOLS.get(y, y))
        axes.set_title(_label(view.panels, value))
        if _spans_decades(frame[view.x]):
            axes.set_xscale("log")
        if _spans_decades(panel[y]):
            axes.set_yscale("log")
    if view.lines and shades:
        figure.colorbar(shades, ax=figure.axes, label=SYMBOLS.get(view.lines, view.lines))
    elif view.lines:
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
    return figure


def plot(name: str) -> None:
    experiment = stored_plan().experiments[name]
    assert experiment.view
    with style.house_style(), outputs_of(experiment.plot) as (path,):
        frame = pd.read_parquet(experiment.table)
        figure = _draw(frame, experiment.view, TASKS[experiment.task].plotted or "")
        figure.suptitle(name)
        style.save(figure, path, "png")
