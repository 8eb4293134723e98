"""What the summary of a fit says of its law."""

import textwrap

import numpy as np

from wetfront.fitting.result import Fit

ALIKE = 6  # a score up to this is no strong evidence against a law
ROWS = 7
FORMULAS = {
    "exponential": "D = d exp(n θ)",
    "brooks-corey": "D = ks_over_a S^(1/n + l + 1) / (n (saturated − residual))",
    "van-genuchten": "Mualem and van Genuchten's D(S), which holds ks and a only as their ratio",
    "letd": "D = d S^l / (S^l + e (1 − S)^t)",
}


def law_units(fit: Fit, moisture: str, diffusivity: str) -> dict[str, str]:
    """ks/a is D times a moisture. Alone, ks and a share that as the user's fixed value does."""
    product = f"{diffusivity} · ({moisture})" if moisture else diffusivity
    units = {"d": diffusivity, "ks_over_a": product, "residual": moisture, "saturated": moisture}
    if fit.law == "exponential" and moisture:
        units["n"] = f"1/({moisture})"
    length = diffusivity.split("²")[0]
    units |= {"a": f"1/{length}", "ks": product.replace("²", "", 1)}
    own = {name: unit for name, unit in units.items() if unit and name in fit.parameters}
    return own | {"curve": diffusivity}


def _filled(text: str) -> str:
    return textwrap.fill(text, 100, subsequent_indent="  ")


def _curve_table(fit: Fit, unit: str) -> str:
    curve = fit.curve
    assert curve
    if not len(curve.theta):
        return ""
    rows = [
        f"The data determine D for θ from {curve.theta[0]:.4g} to {curve.theta[-1]:.4g}:",
        f"{'theta':<12} {'diffusivity':<13} {'95 % band':<26} unit",
    ]
    evenly = np.linspace(curve.theta[0], curve.theta[-1], ROWS)
    for i in np.unique(np.abs(curve.theta - evenly[:, None]).argmin(axis=1)):
        band = ""
        if curve.low is not None and curve.high is not None:
            band = f"{curve.low[i]:.4g} to {curve.high[i]:.4g}"
        rows.append(f"{curve.theta[i]:<12.4g} {curve.diffusivity[i]:<13.4g} {band:<26} {unit}")
    return "\n".join(rows)


def law_lines(fit: Fit, unit: str) -> list[str]:
    """A title for the table of estimates, and what follows that table."""
    if fit.law == "free":
        return ["No law is assumed for D.", _curve_table(fit, unit)]
    if fit.law not in FORMULAS:
        return ["Law: power. D = diffusivity u^m." if fit.ranking else ""]
    title = f"Law: {fit.law}. {FORMULAS[fit.law]}."
    if fit.law != "exponential":
        assert fit.dry
        assert fit.wet
        levels = ("dry", "wet") if fit.dry.value < fit.wet.value else ("wet", "dry")
        ends = zip(("residual", "saturated"), levels, strict=True)
        low, high = (end if end in fit.parameters else level for end, level in ends)
        title += f" S runs from 0 at {low} to 1 at {high}."
    return [title]


def conclusion(fit: Fit) -> str:
    best, *others = fit.ranking
    if best.law == "free":
        return "None of the laws fits these data, so D is given without one."
    alike = [row.law for row in others if row.fits and (row.score or 0) < (best.score or 0) + ALIKE]
    alike.remove("free")
    if not alike:
        return f"The {best.law} law is the best supported."
    return (
        f"The laws {', '.join([best.law, *alike[:-1]])} and {alike[-1]} fit alike: the data do not "
        f"choose between them. The rest is for {best.law}."
    )


def ranking_table(fit: Fit) -> str:
    if not fit.ranking:
        return ""
    rms = "rms" if fit.weighted_rms is None else "weighted rms"
    rows = [f"{'law':<14} {rms:<13} {'parameters':<11} {'score':<9} fits"]
    for row in fit.ranking:
        judged = "" if row.score is None else f"{row.score:<9.0f} {'yes' if row.fits else 'no'}"
        rows.append(f"{row.law:<14} {row.rms:<13.4g} {row.parameters:<11} {judged}".rstrip())
    return "\n".join([*rows, _filled(conclusion(fit))])
