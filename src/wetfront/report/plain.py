"""A fit for programs: as plain values for JSON, and its D(θ) as CSV."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from wetfront.fitting.result import PARAMETERS, Result
from wetfront.fitting.uncertainty import Estimate
from wetfront.report.units import units
from wetfront.support.errors import InputError
from wetfront.tables import csv_text

COPIED = (
    *("rms", "warnings", "kind", "points", "verdict", "classical_rms", "p_value"),
    *("weighted_rms", "reason", "direction", "best", "rough", "standard"),
)


def _plain(estimates: Mapping[str, Estimate | None]) -> dict[str, Any]:
    return {name: estimate and asdict(estimate) for name, estimate in estimates.items()}


def as_dict(fit: Result) -> dict[str, Any]:
    return {
        **_plain({name: getattr(fit, name) for name in PARAMETERS}),
        **{name: getattr(fit, name) for name in COPIED},
        "rivals": {
            name: {"rms": rival.rms, "weighted_rms": rival.weighted_rms} | _plain(rival.estimates)
            for name, rival in fit.rivals.items()
        },
        **_plain({"answer": fit.answer}),
        "zeros": _plain(fit.zeros),
        "law": fit.law,
        "parameters": _plain(fit.parameters),
        "curve": fit.curve and fit.curve.as_dict(),
        "ranking": [row._asdict() for row in fit.ranking],
        "units": units(fit),
        "columns": dict(fit._data.columns),
        "notes": fit.notes,
    }


def curve_text(fit: Result) -> str:
    """The file that `wetfront solve --table` reads. Rows run from the dry level to the wet one.

    A solver needs D over that whole range, so `continued` gives the D that reproduces the fitted
    profile, also where the other columns are empty.
    """
    if not (fit.curve and fit._table):
        raise InputError(f"{fit.kind} data do not determine the curve D(θ); fit profiles")
    columns, moisture = fit.curve.as_dict(), fit._data.units.get("u")
    theta = columns.pop("theta") or []
    parts: list[Sequence[float | None]] = [part or [None] * len(theta) for part in columns.values()]
    known = dict(zip(theta, zip(*parts, strict=True), strict=True))
    rows = [
        (level, *known.get(level, [None] * 3), d, fit.alpha.value)
        for level, d in zip(fit._table.theta, fit._table.d, strict=True)
    ]
    names = [f"{name} ({units(fit)['curve']})" for name in (*columns, "continued")]
    header = csv_text.header([f"theta ({moisture})" if moisture else "theta", *names, "alpha"])
    return header + csv_text.lines(rows if fit._levels[1] > 0 else reversed(rows))
