"""Seeded synthetic profiles from many laws, with the flaws of real measurements."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wetfront import laws
from wetfront.solvers.similarity.solution import solve_general
from wetfront.support.checks import Array
from wetfront.support.law import Law

Diffusivity = Callable[[Array], Array]


class Sample(NamedTuple):
    x: Array
    t: Array
    theta: Array
    alpha: float
    dry: float
    wet: float
    diffusivity: Diffusivity
    parameters: dict[str, float]

    def level(self, u: Array) -> Array:
        return self.dry + (self.wet - self.dry) * u


def foreign(rng: np.random.Generator) -> Diffusivity:
    """A function of u that is none of the laws that can be fitted."""
    r, s = rng.uniform(size=2)
    choices: list[Diffusivity] = [
        lambda u: (1 - (0.5 + 0.4 * r) * u) ** -2,  # Fujita's
        lambda u: u ** (1 + 2 * r) * (1 - u ** (1 + 2 * r) / (2 + 2 * r)),  # Philip's
        lambda u: 0.1 + np.exp(-(((u - 0.35 - 0.3 * r) / (0.2 + 0.1 * s)) ** 2)),  # a peak
        lambda u: 0.3 * np.exp(-8 * u) + np.exp((3 + 2 * r) * (u - 1)),  # vapour, then liquid
        lambda u: 1 + (3 + 10 * s) / (1 + np.exp((0.3 + 0.4 * r - u) / 0.1)),  # two kinds of pore
        lambda u: 0.02 + 0.2 * s * u + u ** (2 + 2 * r),
    ]
    return choices[rng.integers(len(choices))]


def named(law: str, rng: np.random.Generator, size: float, low: float, high: float) -> Any:
    """The law, and the parameters that a fit should report."""
    uniform, ends = rng.uniform, {"residual": low, "saturated": high}
    if law == "exponential":
        own = {"d": size, "n": uniform(2, 8) / (high - low)}
        return laws.Exponential(**own), own
    if law == "letd":
        own = {"d": size, "l": uniform(0.5, 3), "e": 10 ** uniform(0, 2), "t": uniform(1, 2)}
        return laws.LETd(**own, **ends), own
    if law == "letxs":
        own = {"lw": uniform(1.5, 3), "ew": 10 ** uniform(0, 1.5), "tw": uniform(1, 2)}
        own |= {"ls": uniform(1, 1.5), "es": 10 ** uniform(0, 1), "ts": uniform(1, 1.5)}
        return laws.LETxs(ks=size, a=1, **own, **ends), own | {"ks_over_a": size}
    own = {"n": uniform(0.3, 2)} if law == "brooks-corey" else {"n": uniform(1.3, 4), "l": 0.5}
    build: Callable[..., Law] = laws.NAMED[law]
    return build(ks=size, a=1, **own, **ends), own | {"ks_over_a": size}


def sample(
    seed: int,
    law: str = "free",
    *,
    alpha: float | None = None,
    positions: int = 100,
    noise: float = 0.01,
    flaw: str = "",
) -> Sample:
    """Four profiles, in units that span many decades. A third of the sets are classical.

    The flaw may be a moist start, drying, a shifted zero of depth, a late clock, or all but drying.
    """
    rng = np.random.default_rng(seed)
    alpha = alpha or (1.0 if seed % 3 == 0 else rng.uniform(0.4, 1))
    size, wet = 10 ** rng.uniform(-10, 2), 10 ** rng.uniform(-1, 2)
    dry = wet * rng.uniform(0.1, 0.5) if flaw in ("moist start", "drying", "all three") else 0.0
    if flaw == "drying":
        dry, wet = wet, dry
    parameters: dict[str, float] = {}
    if law == "free":
        shape = foreign(rng)

        def diffusivity(theta: Array) -> Array:
            return size * shape((theta - dry) / (wet - dry))
    else:
        diffusivity, parameters = named(law, rng, size, *sorted((dry, wet)))
    solution = solve_general(alpha, diffusivity, dry, wet, rtol=1e-6)
    times = np.geomspace(1, rng.uniform(6, 30), 4) * 10 ** rng.uniform(-1, 4)
    reach = solution.depth(dry + 0.02 * (wet - dry)) * times[-1] ** (alpha / 2)
    depths = np.linspace(0, reach * rng.uniform(1.05, 1.4), positions)
    x, t = (grid.ravel() for grid in np.meshgrid(depths, times))
    shift = reach * rng.uniform(-0.03, 0.1) * (flaw in ("shifted depth", "all three"))
    clock = times[0] * rng.uniform(0, 1.5) * (flaw in ("late clock", "all three"))
    theta = solution.u(np.maximum(x - shift, 0), t + clock)
    theta += rng.normal(0, noise * abs(wet - dry), x.shape)
    return Sample(x, t, theta, alpha, dry, wet, diffusivity, parameters)
