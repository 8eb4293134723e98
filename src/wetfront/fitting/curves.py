"""Fit a front or an uptake against time: y = C t^(α/2).

C is √D η* for a front and (wet − dry) √D ∫U dη for an uptake. The data give only C, so they
determine one of its factors just when all the others are fixed.
"""

import math
from collections.abc import Mapping

import numpy as np
from scipy import optimize, special

from wetfront.fitting.diagnostics import faster_than_root, m_at_bound
from wetfront.fitting.noise import noise_of
from wetfront.fitting.profile_model import ALPHA_RANGE, M_RANGE
from wetfront.fitting.result import Estimate, Outcome, estimate
from wetfront.measurements.arrays import Measurements
from wetfront.solvers.power.solution import solve
from wetfront.support.checks import Array
from wetfront.support.errors import InputError

SIZES = {"front": "coefficient", "uptake": "sorptivity"}
FACTORS = {"front": ("m", "diffusivity"), "uptake": ("m", "diffusivity", "wet")}
EXTENDED_ALPHA = 6.0


def _log_size(kind: str, values: Mapping[str, float]) -> float:
    if SIZES[kind] in values:
        return math.log(values[SIZES[kind]])
    unit = solve(min(values["alpha"], 1.0), values["m"])
    size = unit.front if kind == "front" else unit.mass * (values["wet"] - values["dry"])
    return math.log(size) + math.log(values["diffusivity"]) / 2


class CurveModel:
    """θ holds α and the logarithm of the one unknown size, as far as they are free."""

    def __init__(self, data: Measurements, fixed: Mapping[str, float], alpha_limit: float) -> None:
        self.data, self.fixed, self.weights = data, fixed, data.weights
        self._log_t = np.log(data.t, out=np.full_like(data.t, -np.inf), where=data.t > 0)
        unknown = [name for name in FACTORS[data.kind] if name not in fixed]
        if len(unknown) > 1:
            unknown = [SIZES[data.kind]]
        self.names = [name for name in ("alpha", *unknown) if name not in fixed]
        ranges = {"alpha": (ALPHA_RANGE[0], alpha_limit), "m": np.log(M_RANGE)}
        self.bounds = np.array([ranges.get(name, (-700, 700)) for name in self.names]).T

    def values(self, theta: Array) -> dict[str, float]:
        values = dict(self.fixed)
        for name, entry in zip(self.names, theta.tolist(), strict=True):
            values[name] = entry if name == "alpha" else math.exp(min(entry, 700))
            if name == "wet":
                values[name] += values["dry"]
        return values

    def log_size(self, theta: Array) -> float:
        return _log_size(self.data.kind, self.values(theta))

    def residuals(self, theta: Array) -> Array:
        log_curve = self.log_size(theta) + self.values(theta)["alpha"] / 2 * self._log_t
        return np.asarray((self.data.y - np.exp(np.minimum(log_curve, 300))) * self.weights)

    def square(self, theta: Array) -> float:
        return float((self.residuals(theta) ** 2).sum())

    def _start(self) -> Array:
        """The best α on a grid, with C eliminated, and then the size that gives that C."""
        grid = (
            [self.fixed["alpha"]]
            if "alpha" in self.fixed
            else np.linspace(self.bounds[0, 0], self.bounds[1, 0], 60)
        )
        target, scaled = self.data.y * self.weights, self.data.t / self.data.t.max()

        def overlap(alpha: float) -> tuple[float, float]:
            basis = scaled ** (alpha / 2) * self.weights
            return basis @ target / math.sqrt(basis @ basis), basis @ target / (basis @ basis)

        alpha = max(grid, key=overlap)
        if overlap(alpha)[1] <= 0:
            raise InputError(f"the {self.data.kind} is not positive; check the column and its sign")
        wanted = math.log(overlap(alpha)[1]) - alpha / 2 * math.log(self.data.t.max())
        theta = np.array([alpha if name == "alpha" else 0.0 for name in self.names])
        if self.names[-1] != "alpha":
            power = {"diffusivity": 0.5, "m": -0.5}.get(self.names[-1], 1.0)
            theta[-1] = (wanted - self.log_size(theta)) / power
        return np.asarray(np.clip(theta, *self.bounds))

    def best(self) -> Array:
        if not self.names:
            return np.empty(0)
        start = self._start()
        return optimize.least_squares(
            self.residuals,
            start,
            bounds=tuple(self.bounds),
            x_scale="jac",
            ftol=1e-14,
            xtol=1e-14,
            gtol=1e-14,
        ).x

    def half_widths(self, theta: Array) -> Array:
        """95 % half-widths of θ and of ln C: the widest of the usual ones, of the HC3 sandwich,
        which stays valid when the noise grows with the signal, and of those for a clear drift."""
        jacobian = optimize.approx_fprime(theta, self.residuals, 1e-6).reshape(-1, len(theta))
        gradients = np.vstack(
            [np.eye(len(theta)), optimize.approx_fprime(theta, self.log_size, 1e-6)]
        )
        residuals, inverse = self.residuals(theta), np.linalg.pinv(jacobian)
        leverage = np.minimum(np.einsum("ij,ji->i", jacobian, inverse), 0.999)
        freedom = len(residuals) - len(theta)
        influence = (gradients @ inverse) ** 2
        usual = influence.sum(axis=1) * (residuals @ residuals) / freedom
        sandwich = influence @ (residuals / (1 - leverage)) ** 2
        # A few late points may carry most of the variance, and then give few degrees of freedom.
        effective = influence.sum(axis=1) ** 2 / np.maximum((influence**2).sum(axis=1), 1e-300)
        quantile = special.stdtrit(np.clip(effective, 2, freedom), 0.975)
        widths = special.stdtrit(freedom, 0.975) * np.sqrt(usual), quantile * np.sqrt(sandwich)
        noise = noise_of(residuals, jacobian, self.data.y * self.weights - residuals)
        drift = noise.drifts * noise.half_widths(gradients @ inverse)
        return np.asarray(np.max([*widths, drift], axis=0))


def _estimates(model: CurveModel, theta: Array, intervals: bool) -> dict[str, Estimate]:
    widths = model.half_widths(theta) if len(theta) else np.zeros(1)
    size = model.log_size(theta)
    low, value, high = (
        model.values(theta + sign * widths[:-1])
        | {SIZES[model.data.kind]: math.exp(min(size + sign * widths[-1], 700))}
        for sign in (-1, 0, 1)
    )
    return {
        name: estimate(name, value[name], (low[name], high[name]) if intervals else None)
        for name in (*model.names, SIZES[model.data.kind])
    }


def fit_curve(data: Measurements, fixed: Mapping[str, float], intervals: bool) -> Outcome:
    model = CurveModel(data, fixed, EXTENDED_ALPHA)
    theta = model.best()
    alpha, square = model.values(theta)["alpha"], model.square(theta)
    if "m" in model.names and m_at_bound(model.values(theta)["m"]):
        raise InputError(
            f"no m from {M_RANGE[0]:g} to {M_RANGE[1]:g} gives this {data.kind} with the fixed "
            "diffusivity; check that it is in the data's units"
        )
    estimates = _estimates(model, theta, intervals)
    if "alpha" in fixed:
        return Outcome(estimates, square, None, None, alpha, len(theta))
    classical = CurveModel(data, {**fixed, "alpha": 1.0}, 1.0)
    at_one = classical.best()
    outcome = Outcome(estimates, square, classical.square(at_one), square, alpha, len(theta))
    if alpha <= 1:
        return outcome
    outcome = outcome._replace(square=classical.square(at_one))
    faster = faster_than_root(outcome, len(data.y))
    bounded = _estimates(classical, at_one, intervals)
    bounded["alpha"] = estimate("alpha", 1.0, (1.0, 1.0) if intervals else None)
    # The values belong to α = 1. The free fit's intervals stand, unless it has left the model.
    for name, wide in (bounded if faster else estimates).items():
        ends = None if wide.low is None or wide.high is None else (wide.low, wide.high)
        estimates[name] = estimate(name, bounded[name].value, ends)
    return outcome
