"""What the workflow makes of the Snakemake that loads it, by itself or as a module of another."""

import argparse
import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake.settings.types import DeploymentMethod

from wetfront.pipeline.experiments.plan import Plan, stored_plan
from wetfront.pipeline.provenance.environment import INHERITED, environment, origin
from wetfront.pipeline.provenance.jobs import CRATE, MANIFEST, ON_CLUSTER
from wetfront.pipeline.provenance.sources import PACKAGE, SCRIPTS, digest, pipeline_folder
from wetfront.support.errors import InputError


def root_of(workflow: Any) -> Path:
    """The run's folder: the working directory, or the `prefix` of a module."""
    moved = workflow.modifier.path_modifier.replace_prefix
    prefix = moved(CRATE).removesuffix(CRATE)
    if any(moved(name) != prefix + name for name in (MANIFEST, "paper_figures/")):
        raise InputError("replace_prefix would split the run's folder; give the module a prefix")
    return Path(prefix)


def _config_files(workflow: Any) -> list[Path]:
    """Snakemake's own parser keeps only the last --configfile, where the flag is repeated."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="+", action="extend", default=[])
    typed = parser.parse_known_args()[0].configfile
    kept = list(workflow.config_settings.configfiles)
    # --directory has moved us, but the kept files were made absolute before that.
    start = Path(os.environ.get("PWD", ".") if workflow.overwrite_workdir else ".")
    for name, path in zip(reversed(typed), reversed(kept), strict=False):
        if not Path(name).is_absolute():
            start = path.parents[len(Path(name).parts) - 1]
    return [start / name for name in typed[: len(typed) - len(kept)]] + kept


def plan_of(workflow: Any, config: dict[str, Any], root: Path) -> Plan:
    typed, is_module = workflow.config_settings.config, not workflow.modifier.is_main_snakefile()
    if not is_module:
        for key in typed.keys() - {"plan"}:
            raise InputError(f"unknown setting --config {key}; edit config.yaml instead")
        if "plan" in typed:
            return stored_plan(root, typed["plan"])
    if not workflow.is_main_process:
        return stored_plan(root)
    # Slow, and a frozen plan needs none of it.
    from wetfront.pipeline.experiments.planning import read_plan
    from wetfront.pipeline.experiments.yaml_file import of_module

    if is_module:
        theirs = {key for key in typed if key != "experiments" and typed[key] == config.get(key)}
        source = of_module({key: config[key] for key in config if key not in theirs})
        return read_plan(source, base=pipeline_folder() / "config.yaml", out=root)
    # Not `configfile:`, whose YAML 1.1 reads 1e-3 as text and lets duplicate keys pass.
    beside = Path(str(workflow.current_basedir.get_path_or_uri(True)), "../../config.yaml")
    default = Path(
        os.path.normpath(beside if beside.exists() else pipeline_folder() / "config.yaml")
    )
    return read_plan(*_config_files(workflow) or [default], base=default, out=root)


def is_first_import(workflow: Any, root: Path, plan: Plan) -> bool:
    """Each `use rule … from` loads the workflow again."""
    plans = vars(workflow).setdefault("wetfront_plans", {})
    first = plans.setdefault(root.resolve(), plan)
    if first is not plan and first.to_json() != plan.to_json():
        raise InputError(f"two modules with different configs share {root}/; give each a prefix")
    return first is plan


def _package_alone() -> Path:
    """A folder with only wetfront in it. Its neighbours were built for another Python."""
    folder = Path(".snakemake/wetfront", digest(str(PACKAGE))[:16]).absolute()
    if os.pathsep in str(folder):
        raise InputError(f"under conda, the path of {Path.cwd()} may hold no colon; rename it")
    folder.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        (folder / PACKAGE.name).symlink_to(PACKAGE)
    return folder


def equip_jobs(workflow: Any) -> None:
    """Tell the jobs, through the environment, which Python and which wetfront they run."""
    os.environ.update(WETFRONT_PYTHON=sys.executable, WETFRONT_SCRIPTS=str(SCRIPTS))
    known = environment()
    if DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method:
        os.environ["WETFRONT_PYTHON"] = str(SCRIPTS / "conda_python.sh")
        os.environ["WETFRONT_PACKAGE"] = str(_package_alone())
        known = origin()
    os.environ[INHERITED] = json.dumps(known)
    if workflow.remote_exec:
        os.environ[ON_CLUSTER] = "1"
