"""Panels in ξ = ln(u/(1 − u)), and polynomial interpolation and quadrature on them."""

from functools import cache, cached_property

import numpy as np
import scipy
from numpy.polynomial import legendre

from wetfront.support.checks import Array

GRADING = 4  # points crowd towards a singular end as t⁴


def levels(theta: Array, initial: float, surface: float) -> Array:
    """ξ at moistures between the two."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.abs(theta - initial)) - np.log(np.abs(surface - theta)))


def moistures(xi: Array, initial: float, surface: float) -> Array:
    """θ at the levels ξ, measured from the nearer end."""
    step = (surface - initial) * scipy.special.expit(-np.abs(xi))
    return np.asarray(np.where(xi < 0, initial + step, surface - step))


def to_legendre(points: Array) -> Array:
    """values @ this are the Legendre coefficients of the polynomial through the points."""
    return np.asarray(np.linalg.inv(legendre.legvander(points, len(points) - 1)).T)


def interpolation(points: Array, targets: Array) -> Array:
    """values @ this are the polynomial's values at the targets."""
    return np.asarray(to_legendre(points) @ legendre.legvander(targets, len(points) - 1).T)


class Rule:
    """The panel [−1, 1]. Its marks are its two edges and its Gauss nodes, with gaps between them.

    Each gap has Gauss points of its own, the samples, so that every integral between marks is a
    sum of positive terms.
    """

    def __init__(self, order: int) -> None:
        self.order = order
        self.nodes, self.weights = legendre.leggauss(order)
        self.marks = np.concatenate([[-1.0], self.nodes, [1.0]])
        self.gaps = np.diff(self.marks)
        points, weights = legendre.leggauss(min(6, order // 2 + 1))
        self.samples = (self.marks[:-1, None] + np.outer(self.gaps, (points + 1) / 2)).ravel()
        self.over_gaps = np.kron(np.diag(self.gaps / 2), weights[:, None])
        self.to_samples = interpolation(self.nodes, self.samples)
        self.nodes_to_legendre = to_legendre(self.nodes)
        self.marks_to_legendre = to_legendre(self.marks)

    @cached_property
    def graded(self) -> tuple[Array, Array, Array, Array, Array]:
        """Quadrature from the left edge up to each later mark, where the integrand is singular.

        The first index is that mark. The arrays give: from increments over the gaps, divided
        differences between the mark and the others; from those, their values at the graded
        points; from values at the marks, the same; ln of the points' distances; ln of the weights.
        """
        t, weights = legendre.leggauss(2 * self.order)
        t = (t + 1) / 2
        gap = np.arange(self.order + 1)[:, None]
        parts = []
        for index, mark in enumerate(self.marks[1:], 1):
            others = np.delete(np.arange(self.order + 2), index)
            between = (gap >= np.minimum(others, index)) & (gap < np.maximum(others, index))
            distances = (mark + 1) * t**GRADING
            parts.append(
                (
                    between / np.abs(self.marks[others] - mark),
                    interpolation(self.marks[others], mark - distances),
                    interpolation(self.marks, mark - distances),
                    np.log(distances)[None],
                    np.log(GRADING * distances / t * weights / 2)[None],
                )
            )
        a, b, c, d, e = map(np.array, zip(*parts, strict=True))
        return a, b, c, d, e


rule_of = cache(Rule)


class Panels:
    """Arrays on panels have a row for each."""

    def __init__(self, edges: Array, order: int) -> None:
        self.edges, self.rule = edges, rule_of(order)
        self.count = len(edges) - 1
        self.halves = (edges[1:, None] - edges[:-1, None]) / 2
        self.middles = edges[:-1, None] + self.halves
        self.nodes = self.placed(self.rule.nodes)

    def placed(self, points: Array) -> Array:
        return np.asarray(self.middles + self.halves * points)

    def resampled(self, values: Array, xi: Array) -> Array:
        """The polynomials through values at the nodes, at any ξ between the outer edges."""
        return evaluated(self.edges, values @ self.rule.nodes_to_legendre, xi)


def evaluated(edges: Array, coefficients: Array, xi: Array) -> Array:
    """A Legendre series on each panel, at ξ."""
    panel = np.searchsorted(edges[1:-1], xi)
    x = 2 * (xi - edges[panel]) / (edges[panel + 1] - edges[panel]) - 1
    return np.asarray(legendre.legval(x, coefficients.T[:, panel], tensor=False))


def with_breaks(edges: Array, breaks: Array) -> Array:
    """Edges at the breaks too. An edge that would leave a sliver beside a break gives way to it."""
    breaks = np.unique(breaks[(breaks > edges[0] + 1) & (breaks < edges[-1] - 1)])
    if not len(breaks):
        return edges
    breaks = breaks[np.diff(breaks, prepend=-np.inf) > 1e-12]
    return np.union1d(edges[np.abs(edges[:, None] - breaks).min(axis=1) > 0.1], breaks)
