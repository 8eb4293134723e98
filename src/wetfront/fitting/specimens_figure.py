"""The figure of several specimens: their data, and their estimates side by side."""

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wetfront.fitting.figure import draw_curve
from wetfront.fitting.result import Estimate, Fit
from wetfront.report import style

MAX_NAMED = 40  # more names than this would not be legible
MAX_KEYED = 6  # the house style has this many marks


def _draw_collapsed(axes: Axes, fit: Fit, index: int, label: str) -> None:
    data = fit._data
    eta = data.x / data.t ** (fit.alpha.value / 2)
    look = style.series(index, markers=True, line=False)
    look["markersize"] = 2.5
    axes.plot(eta, data.y, label=style.literal(label), rasterized=fit.points > 2000, **look)
    shown = np.linspace(0, eta.max(), 500)
    axes.plot(shown, fit.u(shown, 1.0), **style.series(index))
    axes.set(xlabel=r"$x\,/\,t^{\alpha/2}$", ylabel="moisture")


def _draw_diffusivities(axes: Axes, fits: Mapping[str, Fit]) -> None:
    for index, fit in enumerate(fits.values()):
        assert fit.curve
        axes.plot(fit.curve.theta, fit.curve.diffusivity, **style.series(index))
    axes.set(yscale="log", xlabel="moisture", ylabel="D", title="diffusivity")


def _compared(fit: Fit) -> Estimate | None:
    """Only a factor of √t has one unit for all specimens, so an anomalous curve has none."""
    if fit.kind == "profiles":
        return fit.m
    return fit.rivals[fit.best].size if fit.best in fit.rivals else None


def _draw_estimates(axes: Axes, estimates: list[Estimate | None]) -> None:
    for index, found in enumerate(estimates):
        if found:
            look = style.series(index, markers=True, line=False)
            axes.plot(found.value, index, **look)
            if found.low is not None and found.high is not None:
                axes.plot([found.low, found.high], [index, index], color=look["color"])
    axes.set_ylim(len(estimates) - 0.5, -0.5)


def draw_specimens(fits: Mapping[str, Fit], path: str | os.PathLike[str] | None) -> Figure:
    kind = None if path is None else style.format_of(Path(path))
    first = next(iter(fits.values()))
    profiles = first.kind == "profiles"
    with style.house_style():
        figure = Figure(figsize=(9.6, max(3.6, 1 + 0.2 * min(len(fits), MAX_NAMED))))
        curves, sizes, alphas = figure.subplots(1, 3, width_ratios=(2, 1, 1))
        for index, (name, fit) in enumerate(fits.items()):
            (_draw_collapsed if profiles else draw_curve)(curves, fit, index, name)
        curves.set_title("collapsed profiles" if profiles else "data and each best model")
        _draw_estimates(alphas, [fit.alpha for fit in fits.values()])
        # Fits by several laws, or by none, have no parameter in common but D itself.
        other_laws = profiles and any(fit.law != "power" for fit in fits.values())
        if other_laws:
            _draw_diffusivities(sizes, fits)
        else:
            _draw_estimates(sizes, [_compared(fit) for fit in fits.values()])
            size = "m" if profiles else style.literal(f"size ({first.units['size']})")
            sizes.set(xlabel=size, title="with 95 % intervals", yticks=[])
        alphas.set(xlabel="α", title="the fractional model", yticks=[])
        alphas.axvline(1, **style.GUIDE)
        if len(fits) <= MAX_NAMED:
            names = [style.literal(name[:30]) for name in fits]
            verdicts = [fit.verdict for fit in fits.values()]
            if other_laws:
                verdicts = list(map(": ".join, zip(names, verdicts, strict=True)))
            else:
                sizes.set_yticks(range(len(fits)), names)
            alphas.set_yticks(range(len(fits)), verdicts)
            alphas.tick_params("y", left=False, labelleft=False, labelright=True)
        if len(fits) <= MAX_KEYED:
            curves.legend(curves.lines[::2], [style.literal(name[:30]) for name in fits])
        if path is not None and kind:
            style.save(figure, Path(path), kind)
    return figure
