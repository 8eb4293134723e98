"""Solve, measure the residual with a richer rule, and halve the panels that it blames."""

import math
import warnings
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from wetfront.solvers.similarity.iteration import Equation
from wetfront.solvers.similarity.medium import Diffusivity, Medium
from wetfront.solvers.similarity.panels import interpolation, moistures, rule_of
from wetfront.solvers.similarity.profile import Profile
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError

DEPTH_SLACK = 100  # depths are held to this many rtol
ROUNDING = 4e-13  # the least error that is claimed
MAX_ROUNDS = 60
MAX_ADDED = 600  # panels, beside two for each break
FAR_END = -2.0  # ξ
QUICK = np.array([-20, -12, -7, -4, -2, -0.5, 0.8, 2, 3.3, 5, 8, 12, 20])


class Review(NamedTuple):
    profile: Profile
    errors: Array  # each panel's part in the relative error of the sorptivity
    depth_errors: Array  # and in that of the depths
    unresolved: Array  # the part that comes from integrating D on the panel itself


@cache
def _enriching(order: int) -> Array:
    return interpolation(rule_of(order).nodes, rule_of(order + 4).nodes)


def _reviewed(equation: Equation, log_q: Array) -> Review:
    """Put the solution into the same equation with four more nodes and other samples of D.

    An error r in ln q is one of −r in the slope, so it counts by the slope's share of the
    sorptivity, or of a depth. That ignores the equation's feedback, which about halves it.
    """
    medium, order = equation.medium, equation.panels.rule.order
    rich = Equation(medium, equation.panels.edges, order + 4)
    rule, rich_q = rich.panels.rule, log_q @ _enriching(order)
    own, steps = equation.steps(log_q), rich.steps(rich_q)
    residual = rich.flux.exact(steps) - rich_q
    moved = rich.steps(rich_q + residual)
    profile = Profile(rich.flux, steps, medium.sharp, math.exp(medium.log_scale / 2))

    shifts = moved.masses - steps.masses
    tilts = shifts @ (rule.marks[1:] + rule.marks[:-1]) / 2
    unresolved = np.abs(steps.masses.sum(axis=1) - own.masses.sum(axis=1)) / steps.beyond[-1]
    errors = unresolved + (np.abs(shifts.sum(axis=1)) + np.abs(tilts)) / steps.beyond[-1]

    depths = rich.flux.at_marks(steps.depths)
    floored = depths + 1e-15 * steps.beyond[-1]
    drift = np.abs((moved.drops - steps.drops)[:, ::-1].cumsum(axis=1)) / floored[:, -2::-1]
    quadrature = np.abs(steps.drops.sum(axis=1) - own.drops.sum(axis=1)) / floored[:, 0]
    far = profile.far / math.exp(medium.log_scale / 2)
    lever = ((1 - depths / far) * depths / floored).max(axis=1)  # −d ln η/dρ
    between = np.abs(profile.coefficients[:, -2:]).sum(axis=1) * lever
    # Levels within 1e-9 of an end count for less and less, but a sharp front is a depth too.
    edges = rich.panels.edges
    counts = np.minimum(1, 1e9 * scipy.special.expit(edges[1:]) * scipy.special.expit(-edges[:-1]))
    if medium.sharp:
        counts[(edges[1:] > edges[0] + 15) & (edges[1:] < 0)] = 1
    counts[edges[1:] < edges[0] + 15] = 0  # all that lies beyond the panels is rough here
    depth_errors = (drift.max(axis=1) + quadrature + between) * counts
    return Review(profile, 2 * errors, depth_errors, unresolved + quadrature * counts / DEPTH_SLACK)


def _split(equation: Equation, log_q: Array, chosen: NDArray[np.bool]) -> tuple[Equation, Array]:
    """Halve the chosen panels. Beside a break the solution is singular, so cut near it as well."""
    panels = equation.panels
    broken = np.isin(panels.edges, equation.medium.breaks)
    cuts = panels.placed(np.array([0, -0.75, 0.75]))
    wanted = np.column_stack([chosen, chosen & broken[:-1], chosen & broken[1:] & ~broken[:-1]])
    finer = Equation(equation.medium, np.union1d(panels.edges, cuts[wanted]), panels.rule.order)
    return finer, panels.resampled(log_q, finer.panels.nodes)


def _near(equation: Equation, errors: Array) -> str:
    xi = equation.panels.middles[np.argmax(errors)]
    return f"theta = {moistures(xi, equation.medium.initial, equation.medium.surface)[0]:.6g}"


def _out_of_reach(rtol: float, reached: float, cause: str, remedy: str) -> ConvergenceError:
    if reached < 0.03:
        remedy = f"set rtol = {10.0 ** math.ceil(math.log10(3 * reached)):g}, or {remedy}"
    return ConvergenceError(f"rtol = {rtol:g} cannot be met, since {cause}; {remedy}")


def solve_to(medium: Medium, rtol: float) -> tuple[Profile, float]:
    """The profile, and the estimated relative error of its sorptivity."""
    floor = ROUNDING + medium.doubt
    if floor > 0.8 * rtol:
        raise _out_of_reach(
            rtol,
            floor,
            "D is singular at an end, and a function of θ does not show how it goes on there",
            "use a built-in law, or stop short of that end",
        )
    # Halving hardly helps the quadrature of h's singularity, so a tight rtol takes more nodes.
    order = (10 if rtol > 5e-11 else 14) - (4 if len(medium.edges) > 150 else 0)
    equation = Equation(medium, medium.edges, order)
    log_q = equation.guess()
    tolerance = rtol / 10 if medium.alpha == 1 else 3 * rtol  # a dear step gains a factor of 30
    misses: list[float] = []
    added = 0
    while True:
        log_q = equation.solve(log_q, min(tolerance, 1e-5))
        profile, errors, depth_errors, unresolved = _reviewed(equation, log_q)
        error, depth_error = float(errors.sum()) + floor, float(depth_errors.max())
        if error <= rtol and depth_error <= DEPTH_SLACK * rtol:
            return profile, error
        misses.append(max(error, depth_error / DEPTH_SLACK))
        chosen = depth_errors > max(DEPTH_SLACK * rtol / 2, depth_error / 1e3)
        if error > rtol:
            chosen |= errors > max((rtol - floor) / len(errors), errors.max() / 1e3)
        if unresolved.sum() > misses[-1] / 20:  # then the other panels may only echo these
            chosen = unresolved > max(unresolved.max() / 1e3, rtol / 20 / len(errors))
        added += int(chosen.sum())
        # Halving a kink or a spike soon pays. With noise, only the number of panels grows.
        stalled = chosen.sum() > 12 and len(misses) > 4 and misses[-1] > min(misses[:-3]) / 8
        if stalled or not chosen.any() or len(misses) > MAX_ROUNDS or added > _budget(medium):
            break
        equation, log_q = _split(equation, log_q, chosen)
        tolerance = rtol / 10

    # Depths add up from the surface, so noise at the far end spoils no others.
    spoilt = equation.panels.edges[1:][~(depth_errors <= DEPTH_SLACK * rtol)]
    if error <= rtol and spoilt.max() < FAR_END:
        theta = moistures(spoilt[-1:], medium.initial, medium.surface)[0]
        warnings.warn(
            f"D is noisy between initial and theta = {theta:.3g}, so depths there, and the front, "
            f"are good only to about {depth_errors.sum():.0e}",
            stacklevel=3,
        )
        return profile, error
    place = _near(equation, errors if error > rtol else depth_errors)
    cause = f"D is noisy, singular or too intricate near {place}"
    raise _out_of_reach(rtol, min(misses), cause, "smooth D, or give it as a laws.Table")


def _budget(medium: Medium) -> int:
    return MAX_ADDED + 2 * len(medium.breaks)


@np.errstate(all="ignore")
def quick_profile(
    alpha: float, diffusivity: Diffusivity, initial: float = 0.0, surface: float = 1.0
) -> Profile:
    """The profile on a few fixed panels, unchecked, and so smooth in α and a law's parameters."""
    medium = Medium(alpha, diffusivity, initial, surface)
    wet = medium.outer[1] if len(medium.outer[1]) > 1 else QUICK[:0]  # D is singular there
    equation = Equation(medium, np.append(QUICK, wet), 4)
    steps = equation.steps(equation.solve(equation.guess(), 1e-8))
    profile = Profile(equation.flux, steps, medium.sharp, math.exp(medium.log_scale / 2))
    if not 0 < profile.sorptivity < math.inf:
        raise ConvergenceError(f"the quick solve failed for {diffusivity}; use solve_general")
    return profile
