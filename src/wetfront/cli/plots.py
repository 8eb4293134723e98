"""The plot of `wetfront fit`, and the saving of a plot."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wetfront import style
from wetfront.cli.console import replacing
from wetfront.fitting.result import Fit, fitted_values

MAX_CURVES = 12


def check_plot(path: Path) -> None:
    if path.suffix[1:].lower() not in style.FORMATS:
        raise ValueError(f"cannot tell the format of {path}; end its name in .png, .pdf or .svg")


def save_plot(figure: Figure, path: Path) -> None:
    with replacing(path) as draft:
        style.save(figure, draft, path.suffix[1:].lower())


def _label(name: str, unit: str | None) -> str:
    return style.literal(f"{name} ({unit})" if unit else name)


def _draw_profiles(panels: list[Axes], fit: Fit, units: dict[str, str]) -> None:
    """Many times are drawn in bands, each with the fitted curve at its middle time."""
    data, residuals = fit._data, fit._data.y - fitted_values(fit)
    times = np.unique(data.t)
    bands = np.array_split(times, min(len(times), MAX_CURVES))
    eta = data.x / data.t ** (fit.alpha.value / 2)
    x = np.linspace(0, data.x.max(), 1000)
    for index, band in enumerate(bands):
        colour: Any = (
            style.COLOURS[index] if len(bands) <= 6 else colormaps["viridis"](index / len(bands))
        )
        look = {"color": colour, "marker": style.MARKERS[index % 6], "markersize": 3}
        look |= {"linestyle": "none", "markeredgewidth": 0.6, "rasterized": len(eta) > 5000}
        rows = (data.t >= band[0]) & (data.t <= band[-1])
        label = f"t = {band[0]:.4g}" + (f" to {band[-1]:.4g}" if len(band) > 1 else "")
        label = style.literal(f"{label} {units.get('t', '')}")
        panels[0].plot(data.x[rows], data.y[rows], label=label, **look)
        panels[0].plot(x, fit.u(x, band[len(band) // 2]), color=colour, linewidth=1)
        panels[1].plot(eta[rows], data.y[rows], **look)
        panels[2].plot(data.x[rows], residuals[rows], **look)
    shown = np.linspace(0, min(eta.max(), 1.5 * fit.front_at(1.0)), 1000)
    panels[1].plot(shown, fit.u(shown, 1.0), color="k", linewidth=1)
    panels[1].set_xlim(0, shown[-1])
    depth, moisture = _label("x", units.get("x")), _label("moisture", units.get("u"))
    panels[0].set(title="data and fit", xlabel=depth, ylabel=moisture)
    panels[1].set(title="collapsed", xlabel=r"$x\,/\,t^{\alpha/2}$")
    panels[2].set(xlabel=depth)


def _draw_curve(panels: list[Axes], fit: Fit, units: dict[str, str]) -> None:
    data, half = fit._data, fit.alpha.value / 2
    curve = fit.front_at if fit.kind == "front" else fit.uptake_at
    t = np.append(0, np.geomspace(data.t.min() / 100, data.t.max(), 300))
    look = style.series(1, markers=True, line=False)
    look["rasterized"] = len(data.t) > 5000
    for axes, power in zip(panels, (1, half), strict=False):
        axes.plot(data.t**power, data.y, label="data", **look)
        axes.plot(t**power, curve(t), label="fit", **style.series(0))
    panels[2].plot(data.t, data.y - fitted_values(fit), **look)
    time = _label("t", units.get("t"))
    panels[0].set(title="data and fit", xlabel=time, ylabel=_label(fit.kind, units.get(fit.kind)))
    panels[1].set(title="straightened", xlabel=r"$t^{\alpha/2}$")
    panels[2].set(xlabel=time, xscale="log")


def plot_fit(fit: Fit, units: dict[str, str], path: Path) -> None:
    with style.house_style():
        figure = Figure(figsize=(9.6, 3.6))
        panels = list(figure.subplots(1, 3))
        (_draw_profiles if fit.kind == "profiles" else _draw_curve)(panels, fit, units)
        panels[2].axhline(0, **style.GUIDE)
        panels[2].set_title("residuals")
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
        shape = f", m = {fit.m.value:.3g}" if fit.m else ""
        figure.suptitle(f"α = {fit.alpha.value:.3g}{shape}, rms = {fit.rms:.3g}")
        save_plot(figure, path)
