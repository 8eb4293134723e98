"""Write one item of paper_figures/ from the gathered tables."""

from pathlib import Path

import pandas as pd

from wetfront.experiments.plan import Plan, stored_plan
from wetfront.paper import catalogue, claim_tables, pages, tables
from wetfront.paper.markup import Table, latex_table
from wetfront.paper.printed import Results, reproduction
from wetfront.provenance.records import outputs_of
from wetfront.values import spelt


def _table(name: str, results: Results) -> Table:
    table: Table = getattr(tables if name.startswith("table") else claim_tables, name)(results)
    return table


def _write_csv(data: pd.DataFrame, path: Path, plan: Plan) -> None:
    """Axes keep every digit. Values keep twelve, and results/ has the rest."""
    swept = {axis for experiment in plan.experiments.values() for axis in experiment.grid}
    axes = [column for column in data.select_dtypes(float) if column in swept - {"value"}]
    exact = {axis: data[axis].map(spelt, na_action="ignore") for axis in map(str, axes)}
    data.assign(**exact).to_csv(path, index=False, float_format="%.12g", lineterminator="\n")


def _write_figure(name: str, results: Results, paths: list[Path]) -> None:
    # Imported here, so that the jobs for tables do not load matplotlib.
    from wetfront import style
    from wetfront.paper import figures

    with style.house_style():
        for path, kind in zip(paths, catalogue.SUFFIXES[name], strict=True):
            style.save(getattr(figures, name)(results), path, kind)


def layout(name: str) -> None:
    plan = stored_plan()
    job = catalogue.layout_job(name, plan)
    results = {Path(table).stem: pd.read_parquet(table) for table in job.inputs}
    with outputs_of(job) as paths:
        if name in catalogue.FIGURES:
            _write_figure(name, results, paths)
        elif name in catalogue.TABLES:
            table = _table(name, results)
            _write_csv(table.data, paths[0], plan)
            paths[1].write_text(latex_table(table), encoding="utf-8")
        elif name == "reproduction":
            _write_csv(reproduction(results), paths[0], plan)
        elif name == "README":
            laid_out = {table: _table(table, results) for table in catalogue.TABLES}
            paths[0].write_text(pages.readme(results, laid_out, plan), encoding="utf-8")
        else:
            paths[0].write_text(pages.latex_document(plan), encoding="utf-8")
