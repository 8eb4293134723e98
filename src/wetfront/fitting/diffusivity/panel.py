"""The panel of D(θ) in the figure of a fit."""

from matplotlib.axes import Axes

from wetfront.fitting.result import Fit
from wetfront.report import style


def draw_diffusivity(axes: Axes, fit: Fit) -> None:
    """The curve that needs no law, where the data determine it, and over it the fitted law."""
    free, curve = fit._free_curve, fit.curve
    assert free
    assert curve
    drawn = [(free, "no law", 1), *([] if fit.law == "free" else [(curve, str(fit.law), 2)])]
    for one, name, index in drawn:
        if len(one.theta):
            axes.plot(one.theta, one.diffusivity, label=name, **style.series(index))
        if len(one.theta) and one.low is not None and one.high is not None:
            colour = style.COLOURS[index]
            axes.fill_between(one.theta, one.low, one.high, color=colour, alpha=0.25, linewidth=0)
    axes.set_yscale("log")
    if len(free.theta):
        # A law that falls to 0 at the dry level would squeeze what was measured into a corner.
        low, high = axes.get_ylim()
        axes.set_ylim(
            max(low, free.diffusivity.min() / 100), min(high, free.diffusivity.max() * 30)
        )
    assert fit.dry
    assert fit.wet
    axes.set_xlim(*sorted((fit.dry.value, fit.wet.value)))
    axes.set_title("diffusivity" + ", with 95 % band" * (curve.low is not None))
    if axes.lines:
        axes.legend(loc="best")
