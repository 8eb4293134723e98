"""What a fitted model says, in the user's units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wetfront.fitting.diffusivity import curve as curves
from wetfront.fitting.diffusivity.curve import KNOTS, SHOWN, DiffusivityCurve, moistures
from wetfront.fitting.diffusivity.descent import State, Uncertainty, uncertainty
from wetfront.fitting.diffusivity.families import ENDS, LawShape
from wetfront.fitting.diffusivity.model import ALPHA, LEVELS, U
from wetfront.fitting.profiles import LOG_LIMIT
from wetfront.fitting.result import Estimate, estimate, held
from wetfront.solvers.similarity import laws
from wetfront.support import checks
from wetfront.support.checks import Array

FRONT_LEVEL = 0.01  # the u that counts as the front, since a profile may have a tail
UNDETERMINED = (
    "These data determine D at no moisture to within a factor of 2. Measure more finely or with "
    "less noise, or assume a law: try --law best."
)


@dataclass(frozen=True, eq=False)
class Collapsed:
    """The fitted u, from 0 to 1, for any x and t. depths holds x/t^(α/2) at each of U."""

    alpha: float
    depths: Array

    def u(self, x: ArrayLike, t: ArrayLike) -> Any:
        x, t = checks.array_between("x", x, 0), checks.times(t)
        with np.errstate(all="ignore"):
            eta = np.where(t > 0, x / t ** (self.alpha / 2), np.inf)
        return np.interp(eta, np.append(0, self.depths[::-1]), np.append(1, U[::-1]), right=0)

    def front_at(self, t: ArrayLike) -> Any:
        return np.interp(FRONT_LEVEL, U, self.depths) * checks.times(t) ** (self.alpha / 2)

    def uptake_at(self, t: ArrayLike) -> Any:
        return np.trapezoid(self.depths, U) * checks.times(t) ** (self.alpha / 2)


class Described(NamedTuple):
    """estimates holds α and the levels. table is D over the whole range between those."""

    estimates: dict[str, Estimate]
    parameters: dict[str, Estimate]
    curve: DiffusivityCurve
    law: laws.Law
    table: laws.Table
    collapsed: Collapsed | None
    warnings: list[str]


def _exp(log: float) -> float:
    return math.exp(min(max(log, -LOG_LIMIT), LOG_LIMIT))


def _parameters(state: State, shape: LawShape, doubt: Uncertainty) -> dict[str, Estimate]:
    """Intervals are symmetric in the logarithm of whatever is positive."""
    own = shape.family.parameters
    origins = {name: None if name in ENDS else own[name].origin for name in shape.varied}

    def linked(p: Array) -> Array:
        values = shape.values(p)
        pairs = ((values[name], origin) for name, origin in origins.items())
        rest = [value if origin is None else math.log(value - origin) for value, origin in pairs]
        return np.array([shape.log_factor(p), *rest])

    centres, halves = linked(state.p), doubt.half_widths(curves.gradients(state, linked))
    spans = np.column_stack([centres, centres - halves, centres + halves]).tolist()
    found: dict[str, list[float]] = {}
    if shape.fixed_factor is None:
        if "a" in shape.fixed:
            found["ks"] = [_exp(log) * shape.fixed["a"] for log in spans[0]]
        elif "ks" in shape.fixed:
            found["a"] = [shape.fixed["ks"] / _exp(spans[0][i]) for i in (0, 2, 1)]
        else:
            found[shape.family.factor] = list(map(_exp, spans[0]))
    for (name, origin), span in zip(origins.items(), spans[1:], strict=True):
        if origin is not None:
            span = [origin + _exp(log) for log in span]
        elif own[name].low == 0:
            span = [max(end, 0) for end in span]
        found[name] = span
    usual = {name: value for name, value in shape.family.held.items() if name not in ENDS}
    return {name: Estimate(*span) for name, span in found.items()} | {  # type: ignore[arg-type]
        name: held(value) for name, value in (usual | dict(shape.fixed)).items()
    }


def _loose(state: State, shape: LawShape, doubt: Uncertainty) -> list[str]:
    """A warning of parameters that the prior or a bound holds, more than the data."""
    loose = []
    for name, index in shape.varied.items():
        own, q = shape.family.parameters[name], state.p[index]
        vague = doubt.half_width(index) > (own.spread if own.origin is None else math.log(30))
        if name not in ENDS and (vague or q >= own.high or q <= own.low != 0):
            loose.append(name)
    if not loose:
        return []
    return [
        f"The data barely determine the law's {' and '.join(loose)}, so its parameters mean little "
        "one by one. Trust the curve D(θ) and its band, or hold one with --fix."
    ]


def describe(state: State, fixed: Mapping[str, float], intervals: bool) -> Described:
    units, p, doubt = state.points.units, state.p, uncertainty(state)
    alpha, half = float(p[ALPHA]), doubt.half_width(ALPHA)
    estimates = {"alpha": estimate("alpha", alpha, (alpha - half, alpha + half))}
    for name, index in LEVELS.items():
        level, half = units.moisture(float(p[index])), abs(units.rise) * doubt.half_width(index)
        estimates[name] = Estimate(level, level - half, level + half)
    estimates |= {name: held(fixed[name]) for name in estimates if name in fixed}
    dry, wet = estimates["dry"].value, estimates["wet"].value
    band = curves.band(state, doubt)
    table = curves.table(dry, wet, curves.log_diffusivity(state, p, KNOTS))
    law: laws.Law = table
    parameters, warnings = {}, []
    if isinstance(state.shape, LawShape):
        parameters = _parameters(state, state.shape, doubt)
        law, warnings = state.shape.law(p, dry, wet), _loose(state, state.shape, doubt)
    else:
        known = curves.determined(state, band)
        band = curves.Band(*(part[known] for part in band))
        warnings = [] if known.any() else [UNDETERMINED]
    if not intervals:
        estimates, parameters = (
            {
                name: one if one.fixed else Estimate(one.value, None, None)
                for name, one in part.items()
            }
            for part in (estimates, parameters)
        )
    ends = (band.logs - band.half_widths, band.logs + band.half_widths) if intervals else None
    curve = curves.curve(moistures(dry, wet, band.xi), band.logs, ends)
    collapsed = Collapsed(alpha, state.shape.depths(p) * units.length / units.time ** (alpha / 2))
    return Described(estimates, parameters, curve, law, table, collapsed, warnings)


def describe_power(
    estimates: dict[str, Estimate], samples: Mapping[str, Array] | None
) -> Described:
    """D uᵐ, with its band from the samples that gave the intervals."""
    m, size, dry, wet = (estimates[name].value for name in ("m", "diffusivity", "dry", "wet"))
    logs = math.log(size) - m * np.logaddexp(0, -KNOTS)
    theta, ends = moistures(dry, wet, KNOTS[SHOWN]), None
    if samples:
        drys, wets = samples.get("dry", dry), samples.get("wet", wet)
        u = np.maximum((theta[:, None] - drys) / (wets - drys), 1e-6)
        low, high = np.quantile(
            samples["diffusivity"] + samples["m"] * np.log(u), [0.025, 0.975], 1
        )
        ends = np.minimum(low, logs[SHOWN]), np.maximum(high, logs[SHOWN])
    law: laws.Law
    law = table = curves.table(dry, wet, logs)
    if dry == 0 < wet and abs(log_d := math.log(size) - m * math.log(wet)) < LOG_LIMIT:
        law = laws.Power(math.exp(log_d), m)
    elif wet > dry:  # the same power, of S
        law = laws.BrooksCorey(size, 1 / (wet - dry), 1, m - 2, residual=dry, saturated=wet)
    parameters = {name: estimates[name] for name in ("m", "diffusivity")}
    curve = curves.curve(theta, logs[SHOWN], ends)
    return Described(estimates, parameters, curve, law, table, None, [])
