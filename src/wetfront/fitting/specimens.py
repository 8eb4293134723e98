"""The fits of several specimens, and their summary."""

import os
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from wetfront.fitting.result import Estimate, Fit
from wetfront.fitting.summary import digits

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def main_estimates(fit: Fit) -> dict[str, Estimate]:
    """The parameters of a fit's best model. The one that compares specimens comes first."""
    if fit.best in fit.rivals:
        return fit.rivals[fit.best].estimates
    if fit.kind == "profiles" and fit.law != "power":
        assert fit.wet
        return fit.parameters | {"wet": fit.wet}
    names = ("diffusivity", "m", "wet") if fit.kind == "profiles" else ("coefficient", "sorptivity")
    return {name: found for name in names if (found := getattr(fit, name))}


def _cells(fit: Fit) -> list[str]:
    (name, first), *others = main_estimates(fit).items()
    units = fit.units
    rest = (f"{key} {each.value:.4g} {units.get(key, '')}".strip() for key, each in others)
    best = fit.best or (fit.law if fit.ranking else "")
    rms = fit.rivals[fit.best].rms if fit.best in fit.rivals else fit.rms
    return [
        *(str(fit.points), fit.verdict, f"{fit.alpha.value:.3g}", best or "", f"{rms:.3g}"),
        *(name, *digits(first), units.get(name, ""), ", ".join(rest)),
    ]


def _aligned(rows: list[list[str]]) -> str:
    """Without the columns that hold nothing but their heading."""
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    widths = [max(map(len, column)) for column in columns]
    return "\n".join(
        "  ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*columns, strict=True)
    )


class Specimens(Mapping[str, Fit]):
    """Each specimen's Fit, by name. `failures` says why a specimen has none."""

    def __init__(self, outcomes: Mapping[str, Fit | str]) -> None:
        self._outcomes = dict(outcomes)
        self._fits = {name: fit for name, fit in outcomes.items() if isinstance(fit, Fit)}
        self.failures = {name: why for name, why in outcomes.items() if isinstance(why, str)}

    def __getitem__(self, name: str) -> Fit:
        return self._fits[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        return f"Specimens(fitted={list(self)}, failed={list(self.failures)})"

    def _gathered(self, attribute: str) -> list[str]:
        """Each remark once, with the specimens that it concerns unless that is all of them."""
        concerned = defaultdict(list)
        for name, fit in self.items():
            for remark in getattr(fit, attribute):
                concerned[remark].append(name)
        shared = [remark for remark, names in concerned.items() if len(names) == len(self) > 1]
        return shared + [
            f"{', '.join(names)}: {remark}"
            for remark, names in concerned.items()
            if remark not in shared
        ]

    @property
    def notes(self) -> list[str]:
        return self._gathered("notes")

    def __str__(self) -> str:
        heading = [
            "points",
            "verdict",
            "α",
            "best",
            "rms",
            "",
            "value",
            "95 % interval",
            "unit",
            "",
        ]
        failed = ["", "failed", *[""] * (len(heading) - 2)]
        rows = [
            [" ".join(name.split()), *(_cells(self[name]) if name in self else failed)]
            for name in self._outcomes
        ]
        closing = [f"Warning: {warning}" for warning in self._gathered("warnings")]
        closing += [f"Could not fit {name}: {why}" for name, why in self.failures.items()]
        notes, remarks = (
            "\n".join(textwrap.fill(line, 100, subsequent_indent="  ") for line in lines)
            for lines in (self.notes, closing)
        )
        return "\n\n".join(
            filter(None, [notes, _aligned([["specimen", *heading], *rows]), remarks])
        )

    def as_dict(self) -> dict[str, Any]:
        """As `wetfront fit --json` prints it. A specimen without a fit has only an `error`."""
        return {
            "specimens": {
                name: outcome.as_dict() if isinstance(outcome, Fit) else {"error": outcome}
                for name, outcome in self._outcomes.items()
            }
        }

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """The figure of `wetfront fit --plot`, which is saved if a path is given."""
        from wetfront.fitting.specimens_figure import draw_specimens

        return draw_specimens(self, path)
