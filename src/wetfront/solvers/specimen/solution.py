"""A solved specimen, in the user's units."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wetfront.solvers.specimen import curves, refinement
from wetfront.solvers.specimen.records import Records
from wetfront.solvers.specimen.specimen import Specimen
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.soil import SoilLaw

BALANCE = ("uptake", "inflow", "outflow", "runoff")


def _between(x: Array, nodes: Array, values: Array) -> Array:
    """Along lines. A head of −∞ holds up to the next node that has water."""
    dry = np.isinf(values)
    found = np.interp(x, nodes, np.where(dry, 0, values))
    return np.where(np.interp(x, nodes, dry) > 0, -np.inf, found) if dry.any() else found


class Solution:
    """It keeps no function of the user's, and so it pickles."""

    def __init__(self, specimen: Specimen, progress: refinement.Progress = lambda *_: None) -> None:
        solved = refinement.solve(specimen, progress)
        run, start = solved.run, np.zeros(int(specimen.times[0] == 0))
        self._marks = run.results.history[: run.clock["mark"]], run.results.balance
        for balance in self._marks:
            balance["uptake"] = run.uptake(balance)
        self.alpha, self.times, self.error = specimen.alpha, specimen.times, solved.error
        self.uptake, self.inflow, self.outflow, self.runoff = (
            np.append(start, run.results.balance[name]) for name in BALANCE
        )
        self.depths, self.steps = run.grid.x, int(run.clock["steps"])
        self._states, self._times = run.results.states, run.results.balance["t"]
        self._tables, self._borders = solved.tables, specimen.borders
        self._description, self._is_hole = specimen.description, specimen.radius is not None
        self._has_head = bool(specimen.soils)
        self._start = []
        for law, layer in zip(specimen.laws, solved.layers, strict=True):
            by_law = isinstance(law, SoilLaw) and not specimen.by_head
            heads = law.head(layer.theta) if by_law else layer.given  # type: ignore[attr-defined]
            self._start.append((layer.x, layer.theta, heads))

    @property
    def _history(self) -> Records:
        """The balance at the start, at the times asked for, and at some hundreds between."""
        history = np.concatenate([np.zeros(1, self._marks[0].dtype), *self._marks])
        return history[history["t"].argsort()]

    def _output(self, t: Array) -> Any:
        """The place of each among the times after the start, and −1 for the start."""
        known = np.append(0, self._times)
        place = np.minimum(np.searchsorted(known, t * (1 - 1e-12)), len(known) - 1)
        for wrong in t[~(np.abs(known[place] - t) <= 1e-12 * t)][:1]:
            nearest = float(known[np.abs(known - wrong).argmin()])
            raise InputError(
                f"t = {float(wrong)!r} is not among the times that were asked for, of which the "
                f"nearest is {nearest!r}; add it to times"
            )
        return place - 1

    def _in_layer(self, layer: int, output: int, heads: bool) -> tuple[Array, Array]:
        """The nodes of that layer, and their moistures or heads."""
        if output < 0:
            return self._start[layer][0], self._start[layer][1 + heads]
        first, last = np.searchsorted(self.depths, self._borders[layer : layer + 2])
        x, states = self.depths[first : last + 1], self._states[output, first : last + 1]
        tables = self._tables
        if heads:
            return x, curves.head_at(tables.curves, states)
        theta = tables.low[layer] + curves.moisture_at(tables.curves, tables.law[layer], states)
        return x, np.clip(theta, tables.low[layer], tables.high[layer])

    def _nodes(self, output: int, heads: bool = False) -> tuple[Array, Array]:
        """Of all layers, so that an interface stands twice."""
        layers = [self._in_layer(layer, output, heads) for layer in range(len(self._start))]
        x, values = map(np.concatenate, zip(*layers, strict=True))
        return x, values

    def _columns(self) -> dict[str, Array]:
        return {"time": self.times} | {name: getattr(self, name) for name in BALANCE}

    def _profile(self, x: ArrayLike, t: ArrayLike, heads: bool) -> Any:
        depths = checks.array_between("x", x, 0, self.depths[-1] * (1 + 1e-12))
        try:
            depths, outputs = np.broadcast_arrays(depths, self._output(checks.times(t)))
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                "x and t do not broadcast; for all depths at all times, give x[:, None]"
            ) from None
        flat, found = depths.ravel(), np.empty(depths.size)
        layers = np.searchsorted(self._borders[1:-1], flat, side="right")
        keys = outputs.ravel() * len(self._start) + layers
        order = keys.argsort(kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(flat) else []:
            output, layer = divmod(int(keys[group[0]]), len(self._start))
            found[group] = _between(flat[group], *self._in_layer(layer, output, heads))
        return checks.unwrapped(found.reshape(depths.shape))

    def u(self, x: ArrayLike, t: ArrayLike) -> Any:
        """The moisture θ. On an interface it is that of the deeper layer.

        Args:
            x: The depth from the face, up to the specimen's length. A number or an array.
            t: 0, or any of `times`. It broadcasts against `x`.
        """
        return self._profile(x, t, heads=False)

    def head(self, x: ArrayLike, t: ArrayLike) -> Any:
        """The pressure head of a soil. It is `-inf` where that is completely dry.

        Args:
            x: The depth from the face, up to the specimen's length. A number or an array.
            t: 0, or any of `times`. It broadcasts against `x`.
        """
        if not self._has_head:
            raise InputError(
                "a head needs a soil law, such as VanGenuchten; use u for the moisture"
            )
        return self._profile(x, t, heads=True)
