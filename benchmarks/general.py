"""solve_general beside fronts and frontx, on four materials.

The peers cannot start from saturation, where D is infinite. So all solve the same problem, which
stops 1e-7 short of it as the peers' own examples do, and the truth comes from shooting.
"""

import statistics
import warnings
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import fronts
import frontx.models
import jax.numpy as jnp

import wetfront
from benchmarks import rivals
from benchmarks.measuring import report, seconds
from wetfront import laws

SHORT = 1e-7
FRONTS_SETTINGS = tuple(product(("explicit", "implicit"), (1e-3, 1e-4, 1e-5, 1e-6, 1e-7)))
FRONTX_TOLERANCES = (1e-3, 1e-4, 1e-5)  # tighter ones are no more accurate
TRUTH_PRECISION = 1e-12


class Material(NamedTuple):
    law: Callable[..., Any]
    in_fronts: Any
    in_frontx: Any
    initial: float
    surface: float


def _van_genuchten(
    ks: float, a: float, n: float, ends: tuple[float, float], initial: float
) -> Material:
    theirs = {"n": n, "alpha": a, "Ks": ks, "theta_range": ends}
    return Material(
        laws.VanGenuchten(ks, a, n, 0.5, *ends),
        fronts.D.van_genuchten(**theirs),
        frontx.models.VanGenuchten(**theirs),
        initial,
        ends[1] - SHORT,
    )


def _materials() -> dict[str, Material]:
    """The parameters of the last three are those of the fronts packages' examples."""
    paper = {"L": 1.356, "E": 10010, "T": 1.224, "Dwt": 1.004e-3, "theta_range": (0.00625, 0.7)}
    return {
        "exponential, n = 8": Material(
            laws.Exponential(1, 8),
            fronts.D.from_expr("exp(8*theta)"),
            lambda theta: jnp.exp(8 * theta),
            0,
            1,
        ),
        "Grenoble sand": _van_genuchten(15.37, 0.0432, 2.0391517128874392, (0, 0.312), 0),
        "HF135 membrane": _van_genuchten(5.3955e-6, 0.2555, 2.3521, (0.0473, 0.945), 0.102755),
        "Whatman paper": Material(
            laws.LETd(1.004e-3, 1.356, 10010, 1.224, 0.00625, 0.7),
            fronts.D.letd(**paper),
            frontx.models.LETd(**paper),
            0.025,
            0.7 - SHORT,
        ),
    }


def _best(solvers: list[Callable[[], float]], truth: float) -> tuple[Callable[[], float], float]:
    """The fastest setting within twice the least error, and that least error."""
    tried = []
    for solver in solvers:
        try:
            error = abs(solver() / truth - 1)  # the first call also compiles
        except (RuntimeError, ValueError):  # this setting does not converge
            continue
        if error < 1:
            tried.append((seconds(solver), error, solver))
    least = min(error for _, error, _ in tried)
    return min((row for row in tried if row[1] <= 2 * least), key=lambda row: row[0])[2], least


def _each(alphas: list[float], law: Callable[..., Any], initial: float, surface: float) -> float:
    """The time of one solve in a batch, since a single short call escapes a busy machine."""
    solve = partial(wetfront.solve_general, diffusivity=law, initial=initial, surface=surface)
    return seconds(lambda: list(map(solve, alphas))) / len(alphas)


def _compare(name: str, material: Material) -> None:
    law, in_fronts, in_frontx = material[:3]
    ends = material.initial, material.surface
    truth = rivals.shot_sorptivity(law, *ends)
    with_fronts, fronts_error = _best(
        [partial(rivals.fronts_sorptivity, in_fronts, *ends, *each) for each in FRONTS_SETTINGS],
        truth,
    )
    with_frontx, frontx_error = _best(
        [partial(rivals.frontx_sorptivity, in_frontx, *ends, itol) for itol in FRONTX_TOLERANCES],
        truth,
    )
    error = max(abs(wetfront.solve_general(1, law, *ends).sorptivity / truth - 1), TRUTH_PRECISION)

    # Interleaved, so that a busy moment slows all alike. Each α is new, as in a fit.
    rounds = []
    for turn in range(3):
        alphas = [0.75 + 1e-6 * (10 * turn + call) for call in range(10)]
        rounds.append(
            (
                seconds(with_fronts),
                seconds(with_frontx),
                _each([1.0] * 50, law, *ends),
                _each(alphas, law, *ends),
            )
        )
    theirs, compiled, ours, fractional = map(statistics.median, zip(*rounds, strict=True))
    print(f"{name}: wetfront errs by {error:.0e} in {1e3 * ours:.2g} ms")
    print(f"{name}: wetfront at α = 0.75 takes {1e3 * fractional:.2g} ms")
    print(f"{name}: fronts errs by {fronts_error:.0e} in {theirs:.2g} s")
    print(f"{name}: frontx errs by {frontx_error:.0e} in {compiled:.2g} s")
    report(f"{name}: times faster than fronts", theirs / ours, least=50)
    report(f"{name}: times smaller error than fronts", fronts_error / error, least=1000)
    report(f"{name}: times faster than frontx", compiled / ours)
    report(f"{name}: time at α = 0.75 over time at α = 1", fractional / ours, most=8)


def main() -> None:
    for name, material in _materials().items():
        with warnings.catch_warnings(action="ignore"):  # of the peers' trial shots
            _compare(name, material)
