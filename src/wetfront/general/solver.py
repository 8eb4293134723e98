"""Solve, measure the residual with a richer rule, and halve the panels that it blames."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from wetfront.checks import Array
from wetfront.errors import ConvergenceError
from wetfront.general.iteration import Equation
from wetfront.general.medium import Diffusivity, Medium
from wetfront.general.panels import interpolation, rule_of
from wetfront.general.profile import Profile

DEPTH_SLACK = 100  # depths are held to this many rtol
ROUNDING = 2e-13  # the least error that is claimed
MAX_ROUNDS = 60
MAX_ADDED = 600  # panels, beside four for each break
QUICK = np.array([-20, -12, -7, -4, -2, -0.5, 0.8, 2, 3.3, 5, 8, 12, 20])


class Review(NamedTuple):
    profile: Profile
    errors: Array  # each panel's part in the relative error of the sorptivity
    depth_errors: Array  # and in that of the depths


@cache
def _enriching(order: int) -> Array:
    return interpolation(rule_of(order).nodes, rule_of(order + 4).nodes)


def _reviewed(equation: Equation, log_q: Array, blended: bool) -> Review:
    """Put the solution into the same equation with four more nodes and other samples of D.

    An error r in ln q is one of −r in the slope, so it counts by the slope's share of the
    sorptivity, or of a depth. That ignores the equation's feedback, which about halves it.
    """
    medium, order = equation.medium, equation.panels.rule.order
    rich = Equation(medium, equation.panels.edges, order + 4)
    rule, rich_q = rich.panels.rule, log_q @ _enriching(order)
    own, steps = equation.steps(log_q), rich.steps(rich_q)
    residual = (rich.flux.blended if blended else rich.flux.exact)(steps) - rich_q
    moved = rich.steps(rich_q + residual)
    profile = Profile(rich.flux, steps, medium.sharp, math.exp(medium.log_scale / 2))

    shifts = moved.masses - steps.masses
    errors = (
        np.abs(steps.masses.sum(axis=1) - own.masses.sum(axis=1))
        + np.abs(shifts.sum(axis=1))
        + np.abs(shifts @ (rule.marks[1:] + rule.marks[:-1])) / 2
    ) / steps.beyond[-1]

    depths = rich.flux.at_marks(steps.depths)
    floored = depths + 1e-15 * steps.beyond[-1]
    drift = np.abs((moved.drops - steps.drops)[:, ::-1].cumsum(axis=1)) / floored[:, -2::-1]
    quadrature = np.abs(steps.drops.sum(axis=1) - own.drops.sum(axis=1)) / floored[:, 0]
    far = profile.far / math.exp(medium.log_scale / 2)
    lever = ((1 - depths / far) * depths / floored).max(axis=1)  # −d ln η/dρ
    between = np.abs(profile.coefficients[:, -2:]).sum(axis=1) * lever
    # Levels within 1e-9 of an end count for less and less, but a sharp front is a depth too.
    edges = rich.panels.edges
    counts = np.minimum(1, 1e9 * expit(edges[1:]) * expit(-edges[:-1]))
    if medium.sharp:
        counts[edges[1:] > edges[0] + 15] = 1
        counts = np.minimum(counts, 1e9 * expit(-edges[:-1]))
    return Review(profile, 2 * errors, (drift.max(axis=1) + quadrature + between) * counts)


def _halved(equation: Equation, log_q: Array, chosen: NDArray[np.bool]) -> tuple[Equation, Array]:
    panels = equation.panels
    edges = np.union1d(panels.edges, panels.middles[chosen, 0])
    finer = Equation(equation.medium, edges, panels.rule.order)
    return finer, panels.resampled(log_q, finer.panels.nodes)


def solve_to(medium: Medium, rtol: float) -> tuple[Profile, float]:
    """The profile, and the estimated relative error of its sorptivity."""
    floor = ROUNDING + medium.doubt
    equation = Equation(medium, medium.edges, 12 if len(medium.edges) < 150 else 6)
    log_q = equation.guess()
    if medium.alpha < 1:
        log_q = equation.solve_blended(log_q, 1e-2)
    error = least = math.inf
    for _ in range(MAX_ROUNDS):
        log_q = equation.solve(log_q, min(rtol / 10, 1e-5))
        profile, errors, depth_errors = _reviewed(equation, log_q, False)
        error = float(errors.sum()) + floor
        if error <= rtol and depth_errors.max() <= DEPTH_SLACK * rtol:
            return profile, error
        least = min(least, max(error, depth_errors.max() / DEPTH_SLACK))
        if floor > rtol or equation.panels.count > MAX_ADDED + 4 * len(medium.breaks):
            break
        chosen = depth_errors > max(DEPTH_SLACK * rtol / 2, depth_errors.max() / 1e3)
        if error > rtol:
            chosen |= errors > max((rtol - floor) / len(errors), errors.max() / 1e3)
        equation, log_q = _halved(equation, log_q, chosen)
    raise ConvergenceError(f"rtol = {rtol:g} is out of reach; about {least:.0e} is possible")


@np.errstate(all="ignore")
def quick_profile(
    alpha: float, diffusivity: Diffusivity, initial: float = 0.0, surface: float = 1.0
) -> Profile:
    """The profile on a few fixed panels, unchecked, and so smooth in α and a law's parameters."""
    medium = Medium(alpha, diffusivity, initial, surface)
    wet = medium.outer[1] if medium.ends.wet < 0.8 else QUICK[:0]
    equation = Equation(medium, np.append(QUICK, wet), 4)
    log_q = equation.guess()
    if alpha < 1:
        log_q = equation.solve_blended(log_q, 1e-2)
    steps = equation.steps(equation.solve(log_q, 1e-8))
    profile = Profile(equation.flux, steps, medium.sharp, math.exp(medium.log_scale / 2))
    if not 0 < profile.sorptivity < math.inf:
        raise ConvergenceError(f"the quick solve failed for {diffusivity}; use solve_general")
    return profile
