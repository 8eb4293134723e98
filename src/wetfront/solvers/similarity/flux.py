"""From the slopes of a profile to its depths, and to the flux at each level.

q(u) = c ∫₀ᵘ η(v) h(τ) dv with τ = ln(η(v)/η(u)). Every difference of depths is a sum of the
positive steps between them, so nothing cancels, however steep the profile.
"""

import math
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from wetfront.solvers.similarity.kernel import Kernel, flux_factor, kernel_of
from wetfront.solvers.similarity.panels import Panels
from wetfront.support.checks import Array
from wetfront.support.law import log_shares

Indices = NDArray[np.intp]

DIRECT = 24  # panels that act on each other node by node
NEAR = 0.8  # half-widths beyond a panel, within which Gauss's rule feels the singularity of h
BLOCK = 30_000  # kernel values at a time, which keeps them in the processor's cache
TINY = 1e-300


class Ends(NamedTuple):
    """The rates at which −dη/dξ dies away outwards, beyond the outer edges."""

    dry: float  # above −1; the profile has a tail unless it is positive
    wet: float  # above 0


class Steps(NamedTuple):
    """A profile, as sums over the gaps between marks."""

    drops: Array  # −∫dη over each gap
    masses: Array  # −∫u dη over each gap
    depths: Array  # η at every mark, flat
    beyond: Array  # ∫u dη from η to ∞ at every mark, flat; the last is the sorptivity, nearly


class Flux:
    """The operator on one set of panels."""

    def __init__(self, alpha: float, panels: Panels, ends: Ends, rough: bool = False) -> None:
        self.alpha, self.panels, self.ends = alpha, panels, ends
        self._cells_per_unit = 32 if rough else 384  # of the kernel, for 1e-9 or 1e-13
        rule = panels.rule
        self.samples = panels.placed(rule.samples)
        self.log_u, self.log_v = log_shares(self.samples)
        self._u = np.exp(self.log_u)
        self._log_c = math.log(flux_factor(alpha))
        # A geometric series continues the outermost gap.
        first, last = rule.gaps[0] * panels.halves[[0, -1], 0]
        self._dry = 1 / math.expm1(min((1 + ends.dry) * first, 30))
        self._wet = 1 / math.expm1(min(ends.wet * last, 30))
        self._at_marks = (rule.order + 1) * np.arange(panels.count)[:, None] + np.arange(
            rule.order + 2
        )
        self._at_nodes = self._at_marks[:, 1:-1].copy()
        self._node_u = np.exp(log_shares(panels.nodes)[0])
        self._near: tuple[Indices, Indices, Indices] | None = None

    def steps(self, slopes: Array) -> Steps:
        """slopes is −dη/dx at the samples, where x runs from −1 to 1 across each panel."""
        over_gaps = self.panels.rule.over_gaps
        drops, masses = slopes.dot(over_gaps), (slopes * self._u).dot(over_gaps)
        depths, beyond = np.empty((2, drops.size + 1))
        depths[:-1], depths[-1] = drops.ravel(), drops[-1, -1] * self._wet
        beyond[1:], beyond[0] = masses.ravel(), masses[0, 0] * self._dry
        return Steps(drops, masses, np.add.accumulate(depths[::-1])[::-1], beyond.cumsum())

    def at_marks(self, flat: Array) -> Array:
        return flat.take(self._at_marks)

    def blended(self, steps: Steps) -> Array:
        """ln q at the nodes: exact at α = 1 and as α → 0, and a geometric mean between."""
        beyond = steps.beyond[self._at_nodes]
        log_q = np.log(beyond + self._node_u * steps.depths[self._at_nodes])
        if self.alpha < 1:
            log_q = self.alpha * log_q + (1 - self.alpha) * np.log(beyond)
        return np.asarray(log_q + self._log_c)

    @cached_property
    def _log_density(self) -> Array:
        """ln(du/dx) at the marks."""
        log_u, log_v = log_shares(self.panels.placed(self.panels.rule.marks))
        return np.asarray(log_u + log_v + np.log(self.panels.halves))

    def exact(self, steps: Steps) -> Array:
        """ln q at the nodes."""
        if self.alpha == 1:
            return self.blended(steps)
        rule = self.panels.rule
        kernel = kernel_of(self.alpha, self._cells_per_unit)
        depths = self.at_marks(steps.depths)
        rises = np.log1p(steps.drops / depths[:, 1:]) + TINY  # τ across each gap
        log_density = np.log(depths) + self._log_density

        to_differences, spread, spread_marks, log_distances, log_weights = rule.graded
        log_tau = np.log(rises @ to_differences) @ spread + log_distances
        log_masses = log_density @ spread_marks + log_weights
        q = np.exp(kernel.log(log_tau[:-1]) + log_masses[:-1]).sum(axis=2).T

        after = rises.cumsum(axis=1)  # from a panel's dry edge
        before = rises[:, :0:-1].cumsum(axis=1)[:, ::-1]  # from a node to the wet edge
        masses = np.exp(log_density[:, 1:-1]) * rule.weights
        q += _from_earlier_panels(kernel, before, masses, after)

        # For a node just beyond a panel, graded points take the place of that panel's nodes.
        sources, targets, spans = self._near = self._near or self._near_pairs(rises)
        tau = np.hstack([np.exp(log_tau[-1]), before])[sources]
        tau += np.add.reduceat(rises.ravel(), spans)[::2, None]
        changes = np.vecdot(kernel(tau), np.hstack([np.exp(log_masses[-1]), -masses])[sources])
        q += np.bincount(targets, changes, q.size).reshape(q.shape)

        # All that is drier than the first edge acts as one step, at its mean depth.
        block = steps.depths[0] * math.exp(self.panels.edges[0])
        tau = rises.cumsum().reshape(rises.shape)[:, :-1] + steps.beyond[0] / block
        q += (block + steps.beyond[0]) * kernel(tau)
        return np.asarray(np.log(np.maximum(q, TINY)) + self._log_c)

    def _near_pairs(self, rises: Array) -> tuple[Indices, Indices, Indices]:
        """Panels, the nodes near them in ξ or in τ, and the range of gaps between each pair."""
        panels, order = self.panels, self.panels.rule.order
        tau = rises.cumsum().reshape(rises.shape)
        reach = tau[:, -1] + NEAR * rises[:, -1] / panels.rule.gaps[-1]
        last = np.maximum(
            np.searchsorted(panels.nodes.ravel(), panels.edges[1:] + NEAR * panels.halves[:, 0]),
            np.searchsorted(tau[:, :-1].ravel(), reach),
        )
        first = order * np.arange(1, panels.count + 1)
        counts = np.maximum(last - first, 0)
        sources = np.repeat(np.arange(panels.count), counts)
        targets = np.arange(counts.sum()) + (first + counts - counts.cumsum())[sources]
        spans = np.column_stack([(order + 1) * (sources + 1), targets + targets // order + 1])
        return sources, targets, spans.ravel()


@cache
def _pairs(count: int) -> tuple[Any, Any, Any, Any]:
    """Each panel with each earlier one, where each panel's pairs begin, and a strict triangle."""
    targets, sources = np.tril_indices(count, -1)
    return targets, sources, np.flatnonzero(sources == 0), np.tri(count, k=-1).T


def _from_earlier_panels(kernel: Kernel, before: Array, masses: Array, after: Array) -> Array:
    """Σ mass · h(τ) at each node, over the nodes of all earlier panels."""
    count, widths = len(masses), after[:, -1]
    q = np.zeros(masses.shape)
    if count > DIRECT:
        dry, wet = slice(count // 2), slice(count // 2, None)
        for half in (dry, wet):
            q[half] = _from_earlier_panels(kernel, before[half], masses[half], after[half])
        to_middle = before[dry] + np.append(widths[dry][:0:-1].cumsum()[::-1], 0)[:, None]
        from_middle = after[wet, :-1] + np.append(0, widths[wet][:-1].cumsum())[:, None]
        across = _across(kernel, to_middle.ravel(), masses[dry].ravel(), from_middle.ravel())
        q[wet] += across.reshape(from_middle.shape)
    elif count > 1:
        targets, sources, starts, later = _pairs(count)
        between = (later * widths).cumsum(axis=1)[sources, targets - 1]
        tau = (after[targets, :-1] + between[:, None])[:, :, None] + before[sources, None]
        q[1:] = np.add.reduceat((kernel(tau) @ masses[sources, :, None])[:, :, 0], starts)
    return q


def _across(kernel: Kernel, offsets: Array, masses: Array, distances: Array) -> Array:
    """Σ mass · h(offset + distance) for each of the rising distances.

    The sum is analytic in a strip about the axis of ln(distance), so that a few Chebyshev points
    stand for many distances. That makes the cost for a long table N log N.
    """

    def summed(at: Array) -> Array:
        blocks = np.array_split(at, min(len(at), 1 + len(at) * len(offsets) // BLOCK))
        return np.concatenate([kernel(block[:, None] + offsets) @ masses for block in blocks])

    logs = np.log(distances)
    middle, half = (logs[-1] + logs[0]) / 2, (logs[-1] - logs[0]) / 2 + 0.01
    degree = int(12 + 14 * half)
    if degree > len(distances) / 2:
        return summed(distances)
    series: Any = chebyshev.chebinterpolate(
        lambda x: np.log(summed(np.exp(middle + half * x)) + TINY), degree
    )
    return np.asarray(np.exp(chebyshev.chebval((logs - middle) / half, series)))
