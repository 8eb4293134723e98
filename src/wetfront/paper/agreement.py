"""Compare a run's tables with the published ones, cell by cell, as text.

The published tables ship in published/tables.json with the grids behind them, because in a clone a
run overwrites paper_figures/. Every run ends here, so this loads no numerical library.
"""

import csv
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from wetfront.paper import catalogue
from wetfront.pipeline.experiments.plan import Plan
from wetfront.pipeline.values import Grid

PUBLISHED = Path(__file__).with_name("published") / "tables.json"
COMPARED = {name: catalogue.EVERYTHING[name] for name in (*catalogue.TABLES, "reproduction")}
# The columns that say which row this is.
LABELS = {"table", "quantity", "error", "pairing"}.union(
    *(need.varying for need in catalogue.NEEDS.values())
)

Cells = dict[str, str]


def _cells(row: Cells) -> Cells:
    """A row's values, with a bound in the place of its 0.0."""
    given = {"printed"} if "value" in row else set()  # the paper's number; elsewhere a count
    return {
        name: f"< {row[f'{name}_below']}" if row.get(f"{name}_below") else text
        for name, text in row.items()
        if name not in LABELS | given and not name.endswith("_below")
    }


def _rows(lines: Iterable[str]) -> dict[str, Cells]:
    """The rows by their place, such as "alpha = 0.5, m = 3.0"."""
    return {
        ", ".join(f"{name} = {text}" for name, text in row.items() if name in LABELS and text): row
        for row in csv.DictReader(lines, restkey="", restval="")
    }


def _experiment_behind(table: str, row: Cells) -> str:
    if table == "reproduction":
        return catalogue.PRINTED_TABLES[int(row["table"])]
    if table == "cost_exponents" and not row["method"].startswith("finite"):
        return "marching_cost"
    return COMPARED[table].experiments[0]


def _edited_axes(grid: Grid, published: dict[str, Grid]) -> set[str]:
    """To spell out a default, or to reorder values, is no edit."""
    ours, theirs = (published["defaults"] | axes for axes in (grid, published["grid"]))
    return {axis for axis in ours | theirs if {*ours.get(axis, ())} != {*theirs.get(axis, ())}}


def _pairs(root: Path, plan: Plan, table: str, published: Any) -> Iterator[tuple[str, str, str]]:
    """For each cell that was computed from the published settings: its place, ours, and theirs."""
    try:
        text = (root / f"paper_figures/{table}.csv").read_text(encoding="utf-8")
        rows = _rows(text.splitlines())
    except (OSError, ValueError, csv.Error):
        rows = {}
    edits = {
        name: _edited_axes(plan.experiments[name].grid, published["experiments"][name])
        if catalogue.has(plan, name)
        else {"task"}
        for name in COMPARED[table].experiments
    }
    for place, theirs in _rows(published["tables"][table]).items():
        source = _experiment_behind(table, theirs)
        choosing = {*catalogue.NEEDS[source].varying} - {*COMPARED[table].pooled}
        if edits[source] - choosing or (edits[source] and place not in rows):
            continue
        ours = _cells(rows.get(place, {}))
        for name, cell in _cells(theirs).items():
            # An optional experiment's column is empty wherever its grid does not reach.
            if cell and (ours.get(name) or not any(edits.values())):
                yield f"{table}.csv, {place}: {name}", ours.get(name) or "missing", cell


def agreement(root: Path, plan: Plan) -> list[str]:
    """The lines that end a run: whether its tables are the published ones, and where not."""
    published = json.loads(PUBLISHED.read_bytes())
    pairs = [
        pair
        for table in catalogue.planned(COMPARED, plan)
        for pair in _pairs(root, plan, table, published)
    ]
    rows = (row for lines in published["tables"].values() for row in _rows(lines).values())
    total = sum(bool(cell) for row in rows for cell in _cells(row).values())
    differences = [
        f"  {at} is {ours}, published {cell}" for at, ours, cell in pairs if ours != cell
    ]
    if not pairs:
        return ["This config shares no cell with the published tables, so none was compared."]
    if differences:
        outcome = f"differ from the published ones in {len(differences)} of {len(pairs)} cells:"
    else:
        outcome = f"agree with the published ones in all {len(pairs)} cells"
        outcome += "." if len(pairs) == total else " that can be compared."
    lines = [f"This machine's tables {outcome}", *differences]
    if len(pairs) < total:
        lines.append(f"The config changes or drops the other {total - len(pairs)} published cells.")
    return lines
