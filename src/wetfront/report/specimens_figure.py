"""The figure of several specimens: their data, and their estimates side by side."""

import os
from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wetfront import laws
from wetfront.fitting.result import Result
from wetfront.fitting.uncertainty import Estimate
from wetfront.report import style
from wetfront.report.figure import collapsed, draw_curve, label, similarity_variable
from wetfront.report.units import units

MAX_NAMED = 40  # more names than this would not be legible
MAX_KEYED = 6  # the house style has this many marks


def _draw_collapsed(axes: Axes, fit: Result, index: int, name: str) -> None:
    data, eta = fit._data, similarity_variable(fit)
    look = style.series(index, markers=True, line=False)
    look["markersize"] = 2.5
    axes.plot(eta, data.y, label=style.literal(name), rasterized=fit.points > 2000, **look)
    axes.plot(*collapsed(fit), **style.series(index))
    axes.set(xlabel=r"$x\,/\,t^{\alpha/2}$", ylabel="moisture")


def _draw_diffusivities(axes: Axes, fits: Mapping[str, Result]) -> None:
    for index, fit in enumerate(fits.values()):
        assert fit.curve
        axes.plot(fit.curve.theta, fit.curve.diffusivity, **style.series(index))
    axes.set(yscale="log", xlabel="moisture", ylabel="D", title="diffusivity")


def _compared(fits: Mapping[str, Result]) -> str | None:
    """A number that has the same unit for all specimens, whatever their α, if there is one."""
    first = next(iter(fits.values()))
    if first.kind != "profiles":
        return "size"
    law = laws.NAMED.get(str(first.law))
    shared = all(fit.law == first.law for fit in fits.values())
    return law.shape[0].name if shared and law and len(law.shape) == 1 else None


def _of_best_model(fit: Result, name: str) -> Estimate | None:
    return (fit.rivals[fit.best].estimates if fit.best in fit.rivals else fit.parameters).get(name)


def _draw_estimates(axes: Axes, estimates: list[Estimate | None]) -> None:
    for index, found in enumerate(estimates):
        if found:
            look = style.series(index, markers=True, line=False)
            axes.plot(found.value, index, **look)
            if found.low is not None and found.high is not None:
                axes.plot([found.low, found.high], [index, index], color=look["color"])
    axes.set_ylim(len(estimates) - 0.5, -0.5)


def draw_specimens(fits: Mapping[str, Result], path: str | os.PathLike[str] | None) -> Figure:
    first = next(iter(fits.values()))
    profiles, compared = first.kind == "profiles", _compared(fits)
    with style.drawing(9.6, max(3.6, 1 + 0.2 * min(len(fits), MAX_NAMED)), path) as figure:
        curves, sizes, alphas = figure.subplots(1, 3, width_ratios=(2, 1, 1))
        for index, (name, fit) in enumerate(fits.items()):
            (_draw_collapsed if profiles else draw_curve)(curves, fit, index, name)
        curves.set_title("collapsed profiles" if profiles else "data and each best model")
        _draw_estimates(alphas, [fit.alpha for fit in fits.values()])
        if compared:
            _draw_estimates(sizes, [_of_best_model(fit, compared) for fit in fits.values()])
            named = label(compared, units(first).get(compared))
            sizes.set(xlabel=named, title="with 95 % intervals", yticks=[])
        else:
            _draw_diffusivities(sizes, fits)
        alphas.set(xlabel="α", title="the fractional model", yticks=[])
        alphas.axvline(1, **style.GUIDE)
        if len(fits) <= MAX_NAMED:
            names = [style.literal(name[:30]) for name in fits]
            verdicts = [fit.verdict for fit in fits.values()]
            if not compared:
                verdicts = list(map(": ".join, zip(names, verdicts, strict=True)))
            else:
                sizes.set_yticks(range(len(fits)), names)
            alphas.set_yticks(range(len(fits)), verdicts)
            alphas.tick_params("y", left=False, labelleft=False, labelright=True)
        if len(fits) <= MAX_KEYED:
            curves.legend(curves.lines[::2], [style.literal(name[:30]) for name in fits])
    return figure
