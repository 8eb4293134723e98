"""A profile between u = 0 and 1, read in either direction."""

import math
from functools import cached_property

import numpy as np
import scipy

from wetfront.solvers.similarity.flux import TINY, Flux, Steps
from wetfront.solvers.similarity.panels import evaluated
from wetfront.support.checks import Array

BLOCK = 20_000  # points at a time


class Profile:
    """η against ξ, held as ρ = ln((far − η)/η), which is nearly linear at both ends.

    far is the front if that is sharp, and otherwise twice the last depth on the panels.
    """

    def __init__(self, flux: Flux, steps: Steps, sharp: bool, stretch: float = 1.0) -> None:
        panels, last = flux.panels, float(steps.depths[0])
        self._alpha, self._ends, self._edges = flux.alpha, flux.ends, panels.edges
        first_gap = panels.rule.gaps[0] * panels.halves[0, 0]
        rest = last
        if sharp:
            # Far out, η^γ and not η gains like an exponential of ξ.
            gamma, rate = 2 / (2 - flux.alpha), flux.ends.dry or 1.0
            share = steps.drops[0, 0] / math.expm1(min(rate * first_gap, 30)) / last
            rest = last * math.expm1(math.log1p(gamma * share) / gamma)
        behind = np.append(rest + TINY, steps.drops).cumsum()
        self._rho = np.log(behind) - np.log(steps.depths)
        self._marks = panels.placed(panels.rule.marks[:-1])
        self.coefficients = flux.at_marks(self._rho) @ panels.rule.marks_to_legendre
        self.far = stretch * (last + rest)
        self.front = self.far if sharp else math.inf
        self.sorptivity = stretch * float(steps.beyond[-1] + steps.depths[-1])
        self._last_slope = float(steps.drops[0, 0] / first_gap / last)  # −d ln η/dξ

    @cached_property
    def _xi(self) -> Array:
        return np.append(self._marks, self._edges[-1])

    def _tail(self) -> tuple[float, float]:
        """A tail goes on as η ∝ (1 + s Δξ/p)ᵖ, or as e^(s Δξ) where D grows without bound."""
        return self._last_slope, 1e9 if self._ends.dry < -1e-3 else 1 - self._alpha / 2

    @np.errstate(all="ignore")
    def depth(self, xi: Array) -> Array:
        """η at ξ, which may be infinite."""
        inside = np.clip(xi, self._edges[0], self._edges[-1])
        blocks = np.array_split(inside.ravel(), 1 + inside.size // BLOCK)
        rho = np.concatenate([self._rho_at(block) for block in blocks]).reshape(inside.shape)
        outside = xi - inside
        rho += outside * np.where(outside > 0, self._ends.wet, max(self._ends.dry, 0) or 1.0)
        eta = self.far * scipy.special.expit(-rho)
        if self.front == math.inf:
            slope, power = self._tail()
            tail = self.far / 2 * np.exp(power * np.log1p(-slope * outside / power))
            eta = np.where(outside < 0, tail, eta)
        return np.asarray(eta)

    def _rho_at(self, xi: Array) -> Array:
        """Held between the marks on either side, where a panel is too steep to matter."""
        gap = np.searchsorted(self._xi[1:-1], xi)
        rho = evaluated(self._edges, self.coefficients, xi)
        return np.clip(rho, self._rho[gap], self._rho[gap + 1])

    @np.errstate(all="ignore")
    def level(self, eta: Array) -> Array:
        """ξ at η ≥ 0: ∞ at the surface, and −∞ beyond a sharp front."""
        rho = np.where(eta < self.far, np.log(self.far - eta) - np.log(eta), -np.inf)
        inside = np.clip(rho, self._rho[0], self._rho[-1])
        blocks = np.array_split(inside.ravel(), 1 + inside.size // BLOCK)
        xi = np.concatenate([self._root(block) for block in blocks]).reshape(inside.shape)
        outside = rho - inside
        xi += outside / np.where(outside > 0, self._ends.wet, max(self._ends.dry, 0) or 1.0)
        if self.front == math.inf:
            slope, power = self._tail()
            tail = self._edges[0] - power / slope * np.expm1(np.log(2 * eta / self.far) / power)
            xi = np.where(eta > self.far / 2, tail, xi)
        return np.asarray(xi)

    def _root(self, rho: Array) -> Array:
        """The secant method, kept within the gap that holds the root."""
        gap = np.searchsorted(self._rho[1:-1], rho)
        low, high = self._xi[gap], self._xi[gap + 1]
        old, old_miss = low, self._rho[gap] - rho
        new, miss = high, self._rho[gap + 1] - rho
        for _ in range(8):
            step = np.where(miss == old_miss, 0, miss * (new - old) / (miss - old_miss))
            old, old_miss, new = new, miss, np.clip(new - step, low, high)
            if np.abs(new - old).max(initial=0) < 1e-9:
                break
            miss = evaluated(self._edges, self.coefficients, new) - rho
        return new

    def u(self, eta: Array) -> Array:
        return np.asarray(scipy.special.expit(self.level(eta)))
