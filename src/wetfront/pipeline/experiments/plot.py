"""The default plot of an experiment."""

import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from wetfront.pipeline.experiments import chain
from wetfront.pipeline.experiments.plan import CASE, Experiment, View, stored_plan
from wetfront.pipeline.provenance.records import outputs_of
from wetfront.pipeline.values import described
from wetfront.report import style

SYMBOLS = {"alpha": "α", "gamma": "γ", "mu": "μ", "eta": "η", "theta": "θ"}


def _groups(frame: pd.DataFrame, axis: str | None) -> Iterable[tuple[Any, pd.DataFrame]]:
    return frame.groupby(axis, sort=False) if axis else [(None, frame)]


def _symbol(column: str) -> str:
    return style.literal(SYMBOLS.get(column, column).strip())


def _label(axis: str | None, value: Any) -> str:
    if axis is None or isinstance(value, str):
        return style.literal(value or "")
    return f"{_symbol(axis)} = {value if isinstance(value, bool) else format(value, 'g')}"


def _spans_decades(values: "pd.Series[Any]") -> bool:
    numeric = pd.api.types.is_numeric_dtype(values)
    return numeric and bool(values.min() > 0 and values.max() >= 30 * values.min())


def _draw_line(axes: Axes, line: pd.DataFrame, x: str, y: str, **look: Any) -> None:
    if not pd.api.types.is_numeric_dtype(line[x]):
        ends = {f"{y}_low", f"{y}_high"} <= set(line.select_dtypes("number"))
        spread = [(line[y] - line[f"{y}_{end}"]).abs() for end in ("low", "high")] if ends else None
        names = line[x].astype(str)
        if "specimen" in line and x != "specimen":  # a file may hold several
            names = (names + " " + line["specimen"].fillna("").astype(str)).str.strip()
        if "verdict" in line:  # a small α alone would read as anomalous
            names += " (" + line["verdict"].fillna("failed").astype(str) + ")"
        axes.errorbar(names.map(style.literal), line[y], spread, fmt="o", color="k", capsize=3)
        axes.tick_params("x", labelrotation=90)
    else:
        line = line.sort_values(x)
        if line[x].duplicated().any():  # several rows for a point, in no known order
            look |= {"linestyle": "none", "marker": look.get("marker", ".")}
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
        axes.set(xlabel=_symbol(view.x), ylabel=_symbol(y))
        axes.set_title(_label(view.panels, value))
        if _spans_decades(frame[view.x]):
            axes.set_xscale("log")
        if _spans_decades(panel[y]):
            axes.set_yscale("log")
    if view.lines and shades:
        figure.colorbar(shades, ax=figure.axes, label=_symbol(view.lines))
    elif view.lines:
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
    return figure


def _case_names(frame: pd.DataFrame, experiment: Experiment) -> "pd.Series[Any]":
    """A column that tells the cases apart, text if there is one, or else all that varies."""
    cases = experiment.cases
    telling = [name for name in cases if len({*cases[name]} - {None}) == experiment.case_count]
    words = [name for name in telling if isinstance(cases[name][0], str)]
    varying = [name for name in cases if len(set(cases[name])) > 1] or list(cases)
    if words:
        return frame[words[0]].str.slice(0, 40)
    rows: Any = frame[varying].astype(object).where(frame[varying].notna(), None).to_dict("records")
    return pd.Series(list(map(described, rows))).str.slice(0, 60)


def _remark(text: str) -> Figure:
    figure = Figure(figsize=style.NARROW)
    figure.text(0.5, 0.5, text, ha="center")
    return figure


def _figure(frame: pd.DataFrame, experiment: Experiment) -> Figure:
    if not (view := experiment.view):
        return _remark("The table has too few or too many cases to draw.")
    given = {*experiment.grid, *experiment.cases}
    numeric = map(str, frame.select_dtypes("number").dropna(axis=1, how="all"))
    results = [name for name in numeric if name not in given]
    if experiment.plotted in frame and frame[experiment.plotted].notna().any():
        results = [str(experiment.plotted)]
    if not results:
        return _remark("The table has no numeric result to draw.")
    if CASE in view:
        frame[CASE] = _case_names(frame, experiment)
    several = len(frame) > experiment.points and len(results) > 1
    if several and not view.panels and (not view.lines or frame[view.lines].nunique() <= 9):
        view = View(results.pop(0), view.x, view.lines)  # the first result runs along x
    return _draw(frame, view, results[0])


def plot(name: str) -> None:
    experiment = stored_plan().experiments[name]
    with style.house_style(), outputs_of(experiment.plot) as (path,):
        frame = pd.read_parquet(experiment.table).replace([math.inf, -math.inf], math.nan)
        if experiment.cases_of:
            whole = chain.resolved(experiment, Path())
            # The cases' columns come first, under their final names.
            cases = dict(zip(map(str, frame), whole.cases.values(), strict=False))
            experiment = replace(whole, cases=cases)
        figure = _figure(frame, experiment)
        figure.suptitle(name)
        style.save(figure, path, "png")
