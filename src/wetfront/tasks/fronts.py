"""The tasks that solve the power law: fronts, profiles and exponents."""

from typing import Any

from wetfront.porous import solution
from wetfront.porous.boundaries import named_boundary
from wetfront.values import Rows
from wetfront.volterra.method import DEFAULT_RTOL


def solved(
    alpha: float,
    m: float,
    boundary: str = "dirichlet",
    diffusivity: float = 1.0,
    value: float | None = None,
    flux: float | None = None,
    coefficient: float | None = None,
    exponent: float | None = None,
    method: str = "spectral",
    rtol: float = DEFAULT_RTOL,
    n: int | None = None,
    start: str = "limit",
) -> solution.Solution:
    """A grid may mix methods, so each method takes only the settings that it has."""
    sized = named_boundary(
        boundary, value=value, flux=flux, coefficient=coefficient, exponent=exponent
    )
    if method == "spectral":
        return solution.solve(alpha, m, sized, diffusivity=diffusivity, rtol=rtol)
    return solution.solve(alpha, m, sized, diffusivity=diffusivity, method=method, n=n, start=start)


def solve(**point: Any) -> Rows:
    s = solved(**point)
    return [
        {"front": s.front, "error": s.error, "surface": s.surface, "flux": s.flux, "mass": s.mass}
    ]


def profile(points: int = 101, **point: Any) -> Rows:
    s = solved(**point)
    eta = solution.profile_points(s, points)
    return [{"eta": x, "u": u} for x, u in zip(eta.tolist(), s.profile(eta).tolist(), strict=True)]


def exponents(**point: Any) -> Rows:
    s = solved(**point)
    return [{"a": s.a, "b": s.b, "A": 1 + s.a - s.alpha, "B": s.b, "front": s.front}]
