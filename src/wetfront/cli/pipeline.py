"""wetfront paper, run, trace and verify. Each imports its own tools, for a fast start."""

import argparse
from pathlib import Path

from wetfront import checks
from wetfront.cli.console import Commands, Parser, add_command, progress, say


def _add_run_options(parser: Parser) -> None:
    option = parser.add_argument
    option("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    option("--cores", help="cores to use here, or in each Slurm submission (default: all, or 2)")
    option("--dry-run", action="store_true", help="list the jobs that would run, and stop")
    option("--profile", help="slurm, or the name or folder of any Snakemake profile")
    option("--partition", help="the Slurm partition")
    option("--account", help="the Slurm account")


def add_commands(commands: Commands) -> None:
    paper = add_command(
        commands, "paper", run, "regenerate the paper's tables and figures", '--out "the paper"'
    )
    paper.add_argument(
        "--config", dest="file", type=Path, metavar="FILE", help="an edited copy of config.yaml"
    )
    _add_run_options(paper)
    paper.set_defaults(paper=True)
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
    own.set_defaults(paper=False)
    tracing = add_command(
        commands, "trace", trace, "show how an output was made", "atlas/results/atlas.png"
    )
    tracing.add_argument("file", type=Path, metavar="FILE", help="a table or figure of a run")
    verifying = add_command(
        commands, "verify", verify, "check a run against its manifest", "atlas --recompute"
    )
    verifying.add_argument("folder", type=Path, metavar="DIR", help="the --out folder of a run")
    verifying.add_argument("--recompute", action="store_true", help="solve a sample again too")


def _cores(text: str | None) -> int | None:
    if text is None or text.lower() == "all":
        return None
    if not text.isdecimal():
        raise ValueError(f"--cores must be a whole number from 1, or all, not {text!r}")
    return checks.whole("--cores", int(text), 1, 100_000)


def run(arguments: argparse.Namespace) -> int:
    from wetfront.experiments.planning import read_plan
    from wetfront.paper.catalogue import all_jobs
    from wetfront.provenance.sources import pipeline_folder
    from wetfront.running import folder, launch, report

    root = arguments.out
    file = arguments.file or pipeline_folder() / "config.yaml"
    plan = read_plan(file)
    if arguments.paper and not plan.paper:
        raise ValueError(f"{file} lacks `paper: true`; add it, or use `wetfront run`")
    jobs = all_jobs(plan)
    cores = _cores(arguments.cores)
    machine = launch.Machine(cores, arguments.profile, arguments.partition, arguments.account)
    machine.check(root, plan)
    if arguments.dry_run:
        outputs = launch.dry_run(root, plan, jobs, machine)
        print("".join(f"would make {name}\n" for name in outputs), end="")
        print(f"Jobs to run: {len(outputs)}." if outputs else "Nothing to be done.")
        return 0
    with folder.claimed(root, plan, jobs):
        with progress("jobs") as update:
            worked = launch.run(root, plan, jobs, machine, update)
        if not worked:
            say("Nothing to be done: all results are up to date.")
        if plan.paper:
            report.report(root, jobs)
    if plan.paper:
        say(f"What holds, with all tables and figures: {root / 'paper_figures/README.md'}")
        say(f"Snakemake's report, for a browser:       {root / report.REPORT}")
    else:
        for experiment in plan.experiments.values():
            others = ".csv and .png" if experiment.view else ".csv"
            say(f"{root / experiment.table} (and {others})")
    return 0


def trace(arguments: argparse.Namespace) -> int:
    from wetfront.provenance.trace import trace

    print("\n".join(trace(arguments.file)))
    return 0


def verify(arguments: argparse.Namespace) -> int:
    from wetfront.provenance.manifest import read_manifest
    from wetfront.running.verify import damaged_files, recompute

    root = arguments.folder
    manifest = read_manifest(root)
    damaged = damaged_files(root, manifest)
    for name, state in damaged.items():
        print(f"{state}: {name}")
    count = len(manifest["outputs"])
    print(f"{count - len(damaged)} of {count} files are intact.")
    outcomes: list[str | None] = []
    if arguments.recompute:
        tables = [
            job
            for job in manifest["jobs"].values()
            if job["step"] == "gather" and f"results/{job['name']}.parquet" not in damaged
        ]
        with progress("tables", quiet_for=1) as update:
            for done, job in enumerate(tables, start=1):
                outcomes += recompute(root, job)
                update(done, len(tables))
        for difference in filter(None, outcomes):
            print(f"differs: {difference}")
        print(f"{outcomes.count(None)} of {len(outcomes)} recomputed points agree.")
    if damaged:
        say("Running the experiments again rebuilds the damaged files.")
    return 1 if damaged or any(outcomes) else 0
