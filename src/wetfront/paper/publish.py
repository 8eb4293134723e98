"""python -m wetfront.paper.publish, in a checkout: take paper_figures/ as the published tables."""

import json
from pathlib import Path

from wetfront.paper.agreement import COMPARED, PUBLISHED
from wetfront.pipeline.experiments.planning import read_plan
from wetfront.pipeline.tasks.builtin import TASKS
from wetfront.pipeline.tasks.task import REQUIRED


def snapshot(checkout: Path) -> str:
    """The lines of each CSV, and the settings of the experiments behind them."""
    plan = read_plan(checkout / "config.yaml")
    experiments = {}
    for name in sorted({name for item in COMPARED.values() for name in item.experiments}):
        axes = TASKS[plan.experiments[name].task].axes.values()
        defaults = {axis.name: [axis.default] for axis in axes if axis.default is not REQUIRED}
        experiments[name] = {"grid": plan.experiments[name].grid, "defaults": defaults}
    tables = {
        name: (checkout / f"paper_figures/{name}.csv").read_text(encoding="utf-8").splitlines()
        for name in COMPARED
    }
    return json.dumps({"experiments": experiments, "tables": tables}, indent=1) + "\n"


if __name__ == "__main__":
    PUBLISHED.write_text(snapshot(Path()), encoding="utf-8")
