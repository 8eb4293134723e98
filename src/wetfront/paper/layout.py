"""Write one item of paper_figures/ from the gathered tables."""

import math
from pathlib import Path

import pyarrow.parquet as pq

from wetfront.paper import catalogue, claim_tables, curves, pages, tables
from wetfront.paper.markup import Table, latex_table
from wetfront.paper.printed import printed_numbers, reproduction
from wetfront.paper.rounding import Rounded
from wetfront.paper.rows import Results, Rows, having
from wetfront.pipeline.experiments.plan import Plan, stored_plan
from wetfront.pipeline.provenance.records import outputs_of
from wetfront.support.errors import InputError
from wetfront.tables import csv_text


def _table(name: str, results: Results) -> Table:
    table: Table = getattr(tables if hasattr(tables, name) else claim_tables, name)(results)
    return table


def _is_bound(value: object) -> bool:
    return isinstance(value, Rounded) and value.is_bound


def _cell(value: object) -> str:
    if not isinstance(value, Rounded) or value.is_bound:
        return csv_text.cell(value)
    if value.text.lstrip("-").isdecimal():
        return value.text + "e+00"  # a float, without the digit that .0 would claim
    return value.text if math.isfinite(value) else ""


def _csv(rows: Rows, names: list[str]) -> str:
    """A bound stands as 0.0, so that its column stays numeric, and again in NAME_below."""
    bounded = [name for name in names if any(_is_bound(row[name]) for row in rows)]
    lines = [
        [_cell(row[name]) for name in names]
        + [row[name].text if _is_bound(row[name]) else "" for name in bounded]
        for row in rows
    ]
    header = csv_text.header([*names, *(f"{name}_below" for name in bounded)])
    return header + "".join(",".join(line) + "\n" for line in lines)


def texts(name: str, results: Results, plan: Plan) -> list[str]:
    """The files of an item that is no figure, in the order of its suffixes."""
    if name == "reproduction":
        names = [*printed_numbers()[0], "value", "verdict"]
        return [_csv(reproduction(results), names)]
    if name == "README":
        present = catalogue.planned(catalogue.ITEMS, plan)
        laid_out = {item: _table(item, results) for item in catalogue.TABLES if item in present}
        return [pages.readme(results, laid_out, plan)]
    if name == "paper":
        return [pages.latex_document(plan)]
    table = _table(name, results)
    return [_csv(table.data, list(table.data[0])), latex_table(table)]


def _write_figure(name: str, results: Results, paths: list[Path]) -> None:
    # Imported here, so that the jobs for tables do not load matplotlib.
    from wetfront.paper import figures
    from wetfront.report import style

    rows = getattr(curves, name)(results)
    with style.house_style():
        for path, kind in zip(paths, catalogue.SUFFIXES[name], strict=True):
            style.save(getattr(figures, name)(rows), path, kind)


def read_rows(path: str | Path) -> Rows:
    rows: Rows = pq.ParquetFile(path).read(use_threads=False).to_pylist()  # read_table loads pandas
    if failed := having(rows, "failure"):
        raise InputError(
            f"the paper needs every point of {path}, and one failed: {failed[0]['failure']}"
        )
    return rows


def layout(name: str) -> None:
    plan = stored_plan()
    job = catalogue.layout_job(name, plan)
    results = {Path(table).stem: read_rows(table) for table in job.inputs}
    with outputs_of(job) as paths:
        if name in catalogue.FIGURES:
            _write_figure(name, results, paths)
        else:
            for path, text in zip(paths, texts(name, results, plan), strict=True):
                path.write_text(text, encoding="utf-8")
