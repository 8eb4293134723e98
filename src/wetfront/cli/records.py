"""wetfront trace, verify and compare, which read a run's records."""

import argparse
from pathlib import Path

from wetfront.cli.console import Commands, add_command, progress, say

TRUST = "allow code that came with the folder to run"


def add_commands(commands: Commands) -> None:
    tracing = add_command(
        commands, "trace", trace, "show how an output was made", "atlas/results/atlas.png"
    )
    tracing.add_argument("file", type=Path, metavar="FILE", help="a table or figure of a run")
    verifying = add_command(
        commands, "verify", verify, "check a run against its manifest", "atlas --recompute"
    )
    verifying.add_argument("folder", type=Path, metavar="DIR", help="the --out folder of a run")
    verifying.add_argument("--recompute", action="store_true", help="solve a sample again too")
    verifying.add_argument("--trust", action="store_true", help=TRUST)
    comparing = add_command(
        commands, "compare", compare, "compare the tables of two runs", "atlas again"
    )
    comparing.add_argument("folder", type=Path, metavar="DIR", help="the --out folder of a run")
    comparing.add_argument("other", type=Path, metavar="OTHER", help="and that of another")


def trace(arguments: argparse.Namespace) -> int:
    from wetfront.pipeline.provenance.trace import trace

    print("\n".join(trace(arguments.file)))
    return 0


def verify(arguments: argparse.Namespace) -> int:
    from wetfront.pipeline.experiments.plan import code_of
    from wetfront.pipeline.provenance.environment import mixture_warning
    from wetfront.pipeline.provenance.manifest import outdated, read_manifest, tables
    from wetfront.pipeline.running.rerun import refuse_code
    from wetfront.pipeline.running.verify import damaged_files, needs_of, recompute

    root = arguments.folder
    manifest = read_manifest(root)
    jobs = list(tables(manifest).values())
    if arguments.recompute and not arguments.trust:
        refuse_code(root, filter(None, map(code_of, jobs)))
    damaged = damaged_files(root, manifest)
    for name, state in damaged.items():
        print(f"{state}: {name}")
    count = len(manifest["outputs"])
    print(f"{count - len(damaged)} of {count} files are intact.")
    for warning in filter(None, [*outdated(root, manifest).values(), *map(mixture_warning, jobs)]):
        say(f"wetfront: warning: {warning}")
    outcomes: list[str | None] = []
    if arguments.recompute:
        with progress("tables", quiet_for=1) as update:
            for done, job in enumerate(jobs, start=1):
                if not damaged.keys() & needs_of(manifest, job):
                    outcomes += recompute(root, job)
                update(done, len(jobs))
        for difference in filter(None, outcomes):
            print(f"differs: {difference}")
        print(f"{outcomes.count(None)} of {len(outcomes)} recomputed points agree.")
    if damaged:
        say("Running the experiments again rebuilds the damaged files.")
    return 1 if damaged or any(outcomes) else 0


def compare(arguments: argparse.Namespace) -> int:
    from wetfront.pipeline.running.compare import compare

    tables = compare(arguments.folder, arguments.other)
    agreeing = 0
    for name, remarks in tables.items():
        agrees = all(remark.agrees for remark in remarks)
        agreeing += agrees
        print(f"{name}: {'agrees' if agrees else 'DIFFERS'}")
        for remark in remarks:
            print(f"  {' ' if remark.agrees else '!'} {remark.text}")
    print(f"{agreeing} of {len(tables)} tables agree within their tasks' tolerances.")
    return 0 if agreeing == len(tables) else 1
