"""What the workflow makes of the Snakemake that loads it, by itself or as a module of another."""

import argparse
import json
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from snakemake.settings.types import DeploymentMethod
from snakemake.sourcecache import LocalSourceFile

from wetfront.pipeline.experiments.plan import Plan, stored_plan
from wetfront.pipeline.provenance.environment import INHERITED, environment, origin
from wetfront.pipeline.provenance.jobs import CRATE, MANIFEST, ON_CLUSTER, Job
from wetfront.pipeline.provenance.sources import PACKAGE, SCRIPTS, digest, pipeline_folder
from wetfront.pipeline.running.folder import workflow_in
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


def _loaded_files(workflow: Any, home: Any) -> dict[str, bytes]:
    """They may be an edited clone's, or those of a git host, and not the installed ones."""
    if isinstance(home, LocalSourceFile):
        return workflow_in(Path(home.get_path_or_uri(True)))
    cache, files = workflow.sourcecache, {}
    for name in workflow_in(pipeline_folder()):
        if cache.exists(file := workflow.current_basedir.join(f"../../{name}")):
            with cache.open(file, "rb") as content:
                files[name] = content.read()
    return files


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
    from wetfront.pipeline.yaml_file import of_module

    home = workflow.current_basedir.join("../..")
    default = pipeline_folder() / "config.yaml"
    if is_module:
        plan = read_plan(of_module(config, typed), base=default, out=root)
        if "experiments" not in config:
            plan.notes.append("wetfront's module was given no experiments, and runs the paper's.")
    else:  # not `configfile:`, whose YAML 1.1 reads 1e-3 as text and lets duplicate keys pass
        beside = Path(os.path.normpath(home.get_path_or_uri(True)), default.name)
        default = beside if beside.is_file() else default
        plan = read_plan(*_config_files(workflow) or [default], base=default, out=root)
    return replace(plan, workflow=_loaded_files(workflow, home))


def asked_for(workflow: Any, root: Path, jobs: Iterable[Job]) -> list[Job]:
    """Those that the targets need."""
    outputs = {str(name) for job in workflow.dag.jobs for name in job.output}
    return [job for job in jobs if str(root / job.record) in outputs]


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
