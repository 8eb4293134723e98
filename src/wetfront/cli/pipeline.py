"""wetfront paper, run and rerun. Their tools are imported late, for a fast start."""

import argparse
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from wetfront.cli import records
from wetfront.cli.console import Commands, Parser, add_command, progress, say
from wetfront.support import checks
from wetfront.support.errors import InputError

if TYPE_CHECKING:
    from wetfront.pipeline.experiments.plan import Plan
    from wetfront.pipeline.provenance.jobs import Job


def _add_run_options(parser: Parser) -> None:
    option = parser.add_argument
    option("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    option("--cores", help="cores to use here, or in each Slurm submission (default: all, or 2)")
    option("--dry-run", action="store_true", help="list the jobs that would run, and stop")
    option(
        "--force",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME",
        help="compute every point of these experiments anew",
    )
    option(
        "--profile", help="slurm, cluster-generic, or the name or folder of any Snakemake profile"
    )
    option("--partition", help="the Slurm partition")
    option("--account", help="the Slurm account")
    option("--qos", help="the Slurm quality of service")


def add_commands(commands: Commands) -> None:
    paper = add_command(
        commands, "paper", run, "regenerate the paper's tables and figures", '--out "the paper"'
    )
    paper.add_argument(
        "--config", dest="file", type=Path, metavar="FILE", help="an edited copy of config.yaml"
    )
    _add_run_options(paper)
    paper.set_defaults(paper=True, folder=None)
    own = add_command(
        commands,
        "run",
        run,
        "run the experiments in a YAML file",
        "examples/atlas.yaml --out atlas",
        "examples/atlas.yaml --out atlas --profile slurm --partition short",
    )
    own.add_argument("file", type=Path, metavar="FILE", help="the experiments")
    _add_run_options(own)
    own.set_defaults(paper=False, folder=None)
    again = add_command(
        commands, "rerun", run, "run the experiments of a run's folder again", "atlas --out again"
    )
    again.add_argument("folder", type=Path, metavar="DIR", help="the --out folder of a run")
    _add_run_options(again)
    again.add_argument("--trust", action="store_true", help=records.TRUST)
    records.add_commands(commands)


def _cores(text: str | None) -> int | None:
    if text is None or text.lower() == "all":
        return None
    if not text.isdecimal():
        raise InputError(f"--cores must be a whole number from 1, or all, not {text!r}")
    return checks.whole("--cores", int(text), 1, 100_000)


def _tally(root: Path, plan: "Plan") -> Iterator[str]:
    """What a reader of the tables must know: NaN values, warnings, and points that failed."""
    from wetfront.pipeline.provenance.environment import mixture_warning
    from wetfront.pipeline.provenance.records import read_record

    experiments = plan.experiments.values()
    records = {each.name: read_record(root / each.gather.record) or {} for each in experiments}
    for name, record in records.items():
        if feeder := (cases := record.get("cases", {})).get("table_of"):
            axes = [axis for axis in cases["columns"] if axis not in cases["carried"]]
            yield (
                f"{name}: cases from {feeder}: {cases['rows']}. "
                f"Took {', '.join(axes) or 'no axis'}, and carried any other column."
            )
            if left_out := records[feeder].get("failed"):
                yield f"wetfront: warning: {name} leaves out failed points of {feeder}: {left_out}"
        if record and (warning := mixture_warning(record)):
            yield f"wetfront: warning: {warning}; --force {name} computes them all anew"
        if record.get("nan"):
            yield f"wetfront: warning: {record['nan']:,} values in the table {name} are NaN"
        if record.get("empty"):
            yield f"wetfront: warning: {record['empty']:,} points of {name} gave no row"
        yield from (f"wetfront: warning: {name}: {each}" for each in record.get("warnings", ()))
    if recording := [each for each in experiments if each.on_failure == "record"]:
        failed = {each.name: records[each.name].get("failed", 0) for each in recording}
        points = sum(
            records[each.name].get("cases", {}).get("rows", 1)
            * math.prod(map(len, each.grid.values()))
            for each in recording
        )
        line = f"{sum(failed.values())} of {points} points failed"
        names = ", ".join(name for name, count in failed.items() if count)
        yield f"{line}; see the column `failure` of {names}." if names else f"{line}."


def _reuse(root: Path, jobs: "list[Job]") -> Iterator[str]:
    from wetfront.pipeline.provenance.records import read_record

    sweeps = [
        record for job in jobs if job.step == "sweep" and (record := read_record(root / job.record))
    ]
    computed, reused = (sum(each.get(key, 0) for each in sweeps) for key in ("computed", "reused"))
    if reused:
        yield f"Points computed by these jobs: {computed:,}. Kept from before: {reused:,}."
    retyped = {
        (each["name"].partition("/")[0], axis)
        for each in sweeps
        for axis in each.get("retyped", ())
    }
    for name, axis in sorted(retyped):
        yield (
            f"wetfront: warning: {name} keeps points that got {axis} as a whole number, and would "
            f"now get it as a float. If the function tells 2 from 2.0, use --force {name}"
        )


def _execute(plan: "Plan", arguments: argparse.Namespace) -> int:
    from wetfront.paper.catalogue import all_jobs
    from wetfront.pipeline.provenance.jobs import MANIFEST
    from wetfront.pipeline.provenance.manifest import write_manifest
    from wetfront.pipeline.provenance.records import pending
    from wetfront.pipeline.running import folder, launch, report

    root = arguments.out
    jobs = all_jobs(plan)
    cores = _cores(arguments.cores)
    machine = launch.Machine(
        cores, arguments.profile, arguments.partition, arguments.account, arguments.qos
    )
    force = arguments.force
    for name in (name for name in force if name not in plan.experiments):
        raise InputError(f"--force: {checks.unknown('experiment', name, plan.experiments)}")
    machine.check(root, plan, jobs, force)
    for note in plan.notes:
        say(note)
    if arguments.dry_run:
        outputs = [job.outputs[0] for job in pending(jobs, root, force)]
        outputs = outputs and sorted([*outputs, MANIFEST])
        print("".join(f"would make {name}\n" for name in outputs), end="")
        print(f"Jobs to run: {len(outputs)}." if outputs else "Nothing to be done.")
        return 0
    with folder.claimed(root, plan, jobs, force) as to_do:
        # The records say all that Snakemake would find, and it takes seconds to start.
        if not to_do:
            say("Nothing to be done: all results are up to date.")
        else:
            with progress("jobs") as update:
                launch.run(root, plan, to_do, machine, update)
            for line in _reuse(root, to_do):
                say(line)
        if plan.paper:
            report.report(root, jobs)
        write_manifest(root)
    if plan.paper:
        from wetfront.paper.agreement import agreement

        say(f"What holds, with all tables and figures: {root / 'paper_figures/README.md'}")
        say(f"Snakemake's report, for a browser:       {root / report.REPORT}")
        for line in agreement(root, plan):
            say(line)
    else:
        for experiment in plan.experiments.values():
            others = ".csv and .png" if experiment.has_plot else ".csv"
            say(f"{root / experiment.table} (and {others})")
    for line in _tally(root, plan):
        say(line)
    return 0


def run(arguments: argparse.Namespace) -> int:
    from wetfront.pipeline.experiments.planning import read_plan
    from wetfront.pipeline.provenance.sources import pipeline_folder

    if arguments.folder:
        from wetfront.pipeline.running.rerun import plan_again

        old, new = (
            os.path.realpath(each / "results") for each in (arguments.folder, arguments.out)
        )
        if old == new:
            raise InputError("--out is the folder that is to be run again; name a new one")
        return _execute(plan_again(arguments.folder, arguments.trust, arguments.out), arguments)
    file = arguments.file or pipeline_folder() / "config.yaml"
    plan = read_plan(file, out=arguments.out)
    if arguments.paper and not plan.paper:
        raise InputError(f"{file} lacks `paper: true`; add it, or use `wetfront run`")
    return _execute(plan, arguments)
