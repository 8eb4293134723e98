"""The figure of a fit."""

import os
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wetfront.fitting.options import NO_LAW
from wetfront.fitting.result import Result
from wetfront.report import style
from wetfront.report.units import units
from wetfront.support.checks import Array

MAX_CURVES = 12


def label(name: str, unit: str | None) -> str:
    return style.literal(f"{name} ({unit})" if unit else name)


def _draw_diffusivity(axes: Axes, fit: Result) -> None:
    """The curve that needs no law, where the data determine it, and over it the fitted law."""
    curves = {"no law": fit._free_curve} | ({} if fit.law == NO_LAW else {str(fit.law): fit.curve})
    axes.set(yscale="log", title="diffusivity")
    for index, (name, one) in enumerate(curves.items(), 1):
        if one and len(one.theta):
            axes.plot(one.theta, one.diffusivity, label=name, **style.series(index))
            axes.legend(loc="best")
            if one.low is not None and one.high is not None:
                colour = style.COLOURS[index]
                band = np.clip([one.low, one.high], 1e-200, 1e200)  # or the axis' margins overflow
                axes.fill_between(one.theta, *band, color=colour, alpha=0.25, lw=0)
                axes.set_title("diffusivity, with 95 % band")
    if fit._free_curve and len(measured := fit._free_curve.diffusivity):
        # A law that falls to 0 at the dry level would squeeze what was measured into a corner.
        low, high = axes.get_ylim()
        axes.set_ylim(max(low, measured.min() / 100), min(high, measured.max() * 30))
    dry, rise = fit._levels
    axes.set_xlim(*sorted((dry, dry + rise)))


def _zeros(fit: Result) -> tuple[float, float]:
    shift, clock = (float(fit.zeros.get(name, 0)) for name in ("shift", "clock"))
    return shift, clock


def similarity_variable(fit: Result) -> Array:
    shift, clock = _zeros(fit)
    return np.asarray((fit._data.x - shift) / (fit._data.t + clock) ** (fit.alpha.value / 2))


def collapsed(fit: Result) -> tuple[Array, Array]:
    """The fitted profile of the first time, against x/t^(α/2), to a little beyond its front."""
    (shift, clock), first = _zeros(fit), fit._data.t[0]
    assert fit._profile
    x = np.linspace(0, min(fit._data.x.max(), 1.5 * fit._profile.front_at(first)), 1000)
    return (x - shift) / (first + clock) ** (fit.alpha.value / 2), fit._moisture(x, first)


def _draw_profiles(figure: Figure, fit: Result) -> None:
    """Many times are drawn in bands, each with the fitted curve at its middle time."""
    panels, given = figure.subplots(2, 2).ravel(), fit._data.units
    data, residuals = fit._data, fit._data.y - np.asarray(fit._fitted)
    times = np.unique(data.t)
    bands = np.array_split(times, min(len(times), MAX_CURVES))
    eta, x = similarity_variable(fit), np.linspace(0, data.x.max(), 1000)
    curves = fit._moisture(x, np.array([[band[len(band) // 2]] for band in bands]))
    for index, band in enumerate(bands):
        colour: Any = (
            style.COLOURS[index] if len(bands) <= 6 else colormaps["viridis"](index / len(bands))
        )
        look = {"color": colour, "marker": style.MARKERS[index % 6], "markersize": 3}
        look |= {"linestyle": "none", "markeredgewidth": 0.6, "rasterized": len(eta) > 5000}
        rows = (data.t >= band[0]) & (data.t <= band[-1])
        when = f"t = {band[0]:.4g}" + (f" to {band[-1]:.4g}" if len(band) > 1 else "")
        when = style.literal(f"{when} {given.get('t', '')}")
        panels[0].plot(data.x[rows], data.y[rows], label=when, **look)
        panels[0].plot(x, curves[index], color=colour, linewidth=1)
        panels[1].plot(eta[rows], data.y[rows], **look)
        panels[2].plot(data.x[rows], residuals[rows], **look)
    shown, moistures = collapsed(fit)
    if not fit._specimen:
        panels[1].plot(shown, moistures, color="k", linewidth=1)
    panels[1].set_xlim(0, shown[-1])
    depth, moisture = label("x", given.get("x")), label("moisture", given.get("u"))
    panels[0].set(title="data and fit", xlabel=depth, ylabel=moisture)
    panels[1].set(title="scaled" if fit._specimen else "collapsed", xlabel=r"$x\,/\,t^{\alpha/2}$")
    panels[2].set(title="residuals", xlabel=depth)
    panels[2].axhline(0, **style.GUIDE)
    _draw_diffusivity(panels[3], fit)
    panels[3].set(xlabel=moisture, ylabel=label("D", units(fit)["curve"]))


def _roots(axes: Axes, fit: Result) -> Array:
    """Label the axes of a curve, and return the values of √t at which to draw a model."""
    given = fit._data.units
    time = style.literal(f" (t in {given['t']})") if "t" in given else ""
    axes.set(xlabel=r"$\sqrt{t}$" + time, ylabel=label(fit.kind, given.get(fit.kind)))
    return np.linspace(0, np.sqrt(fit._data.t.max()), 500, dtype=float)


def _marks(fit: Result, index: int) -> dict[str, Any]:
    look = style.series(index, markers=True, line=False) | {"rasterized": fit.points > 5000}
    return look | ({"markersize": 1.5, "markeredgewidth": 0.4} if fit.points > 200 else {})


def draw_curve(axes: Axes, fit: Result, index: int, name: str) -> None:
    """One of several specimens: its data and its best model, against √t."""
    roots = _roots(axes, fit)
    axes.plot(np.sqrt(fit._data.t), fit._data.y, label=style.literal(name), **_marks(fit, index))
    if model := fit.rivals.get(str(fit.best), fit._fractional):
        axes.plot(roots, model.at(roots**2), **style.series(index))


def _draw_contest(figure: Figure, fit: Result) -> None:
    (curves, residuals), data = figure.subplots(1, 2), fit._data
    roots = _roots(curves, fit)
    curves.plot(np.sqrt(data.t), data.y, label="data", **_marks(fit, 0))
    rival = fit._leading[0]
    models = {f"fractional, α = {fit.alpha.value:.3g}": fit._fractional, rival: fit.rivals[rival]}
    for index, (name, model) in enumerate((models | {"plain line": fit._line}).items(), 1):
        if model:
            curves.plot(roots, model.at(roots**2), **style.series(index))
            residuals.plot(np.sqrt(data.t), data.y - model.at(data.t), **_marks(fit, index))
            title = f"{name} (rms {model.rms:.3g})"
            curves.plot([], [], label=title, **style.series(index, markers=True))
    curves.set_title("data, the fractional model and the best rival")
    residuals.set(title="residuals", xlabel=curves.get_xlabel(), xlim=curves.get_xlim())
    residuals.axhline(0, **style.GUIDE)


def draw_fit(fit: Result, path: str | os.PathLike[str] | None) -> Figure:
    with style.drawing(9.6, 6.4 if fit.kind == "profiles" else 3.6, path) as figure:
        if fit.kind == "profiles":
            _draw_profiles(figure, fit)
            shape = f", m = {fit.m.value:.3g}" if fit.m else ""
            figure.suptitle(
                f"law: {fit.law}; α = {fit.alpha.value:.3g}{shape}, rms = {fit.rms:.3g}"
            )
        else:
            _draw_contest(figure, fit)
            figure.suptitle(f"verdict: {fit.verdict}; best: {fit.best}")
        handles, labels = figure.axes[0].get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside lower center", ncols=6)
    return figure
