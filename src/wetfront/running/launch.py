"""Run a plan's jobs through Snakemake, here or on a cluster."""

import re
import shutil
import tempfile
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from wetfront.errors import ConvergenceError
from wetfront.experiments.plan import Plan
from wetfront.provenance.jobs import CRATE, LOGS, MANIFEST, PLAN, Job
from wetfront.provenance.manifest import write_manifest
from wetfront.provenance.records import damage, is_current, read_record
from wetfront.provenance.sources import pipeline_folder
from wetfront.running import folder
from wetfront.running.snakemake_process import snakemake

LOG = f"{LOGS}/snakemake.log"
# Outputs appear whole or not at all, so Snakemake need not remove or distrust any.
RESUMABLE = ("--keep-going", "--keep-incomplete", "--ignore-incomplete", "--scheduler", "greedy")


class Machine(NamedTuple):
    """Where the jobs run. Without cores, a profile's own setting holds, or else all of them."""

    cores: int | None = None
    profile: str | None = None
    partition: str | None = None
    account: str | None = None

    def check(self, root: Path, plan: Plan) -> None:
        """Refuse what cannot work, before the folder is touched."""
        self.arguments()

    def arguments(self) -> list[str]:
        arguments = ["--cores", str(self.cores or "all")] if self.cores or not self.profile else []
        if self.profile == "slurm":
            if not shutil.which("sbatch"):
                raise ValueError("--profile slurm needs sbatch; run this on a cluster's login node")
            arguments += ["--profile", str(pipeline_folder() / "workflow/profiles/slurm")]
            arguments += [] if self.account else ["--slurm-no-account"]
        elif self.profile:
            arguments += ["--profile", self.profile]
        resources = []
        for option, name in (("partition", self.partition), ("account", self.account)):
            if name is None:
                continue
            if not self.profile:
                raise ValueError(f"--{option} is for a cluster; add --profile slurm")
            if not re.fullmatch(r"\w[\w.,@-]*", name):
                raise ValueError(f"{name!r} is not a Slurm {option}; use letters, digits and _.,@-")
            resources.append(f"slurm_{option}={name!r}")  # Snakemake evaluates the value
        return arguments + (["--default-resources", *resources] if resources else [])


def _distrusted(root: Path, jobs: list[Job]) -> list[str]:
    """Force what Snakemake cannot see: damaged files, and changes after its own notes were lost."""
    stale = [
        job.record for job in jobs if (root / job.record).exists() and not is_current(job, root)
    ]
    if (root / MANIFEST).exists():
        manifest = read_record(root / MANIFEST)
        if manifest is None or damage(root / CRATE, manifest["outputs"][CRATE]):
            stale.append(MANIFEST)
    return ["--forcerun", *stale] if stale else []


def failure(root: Path, tail: deque[str]) -> ConvergenceError:
    logs = folder.failure_logs(root)
    causes = [text for log in logs if (text := log.read_text(errors="replace").strip())]
    if folder.disk_is_full(root):
        causes.append("the disk is full; free some space")
    return ConvergenceError(
        "\n".join(causes or ["Snakemake stopped:", "".join(tail).rstrip()])
        + f"\nFinished jobs are kept, and the same command resumes. Full log: {root / LOG}"
    )


def _spared(root: Path, jobs: list[Job]) -> list[str]:
    """If some job has logged a failure, the records of the jobs that do not depend on one."""
    failed = set(folder.failure_logs(root))
    lost: set[str] = set()
    spared = []
    for job in jobs:
        if root / job.log in failed or lost.intersection(job.inputs):
            lost.update(job.outputs)
        else:
            spared.append(job.record)
    return spared if lost else []


def dry_run(root: Path, plan: Plan, jobs: list[Job], machine: Machine) -> list[str]:
    """The first output of each job that Snakemake would run."""
    lines: list[str] = []
    with tempfile.TemporaryDirectory() as scratch:
        frozen = Path(scratch, "plan.json")
        frozen.write_text(plan.to_json())
        arguments = ["--dry-run", "--config", f"plan={frozen}", *RESUMABLE]
        arguments += [*machine.arguments(), *_distrusted(root, jobs)]
        if not snakemake(
            root if (root / PLAN).exists() else Path(scratch), arguments, lines.append
        ):
            raise ConvergenceError("Snakemake stopped:\n" + "".join(lines[-15:]).rstrip())
    return sorted(re.findall(r"^ +output: ([^,\n]+)", "".join(lines), re.MULTILINE))


def run(
    root: Path, plan: Plan, jobs: list[Job], machine: Machine, progress: Callable[[int, int], None]
) -> bool:
    """Bring a claimed folder up to date. Return whether there was anything to do."""
    arguments = ["--config", f"plan={PLAN}", *RESUMABLE, *machine.arguments()]
    tail: deque[str] = deque(maxlen=15)
    totals = []
    with (root / LOG).open("w", encoding="utf-8", buffering=1) as log:

        def on_line(line: str) -> None:
            log.write(line)
            tail.append(line)
            if match := re.match(r"total +(\d+)", line):
                totals.append(int(match[1]))
                progress(0, totals[0])
            elif match := re.match(r"(\d+) of (\d+) steps", line):
                progress(int(match[1]), int(match[2]))

        grace = 60 if machine.profile else 1
        succeeded = snakemake(root, [*arguments, *_distrusted(root, jobs)], on_line, grace)
        if not succeeded and machine.profile and (spared := _spared(root, jobs)):
            # A failed point ends its whole group, so the others get a submission each.
            snakemake(
                root, [*arguments, "--group-components", "short=1", "--", *spared], on_line, grace
            )
    if not succeeded:
        error = failure(root, tail)
        if not folder.disk_is_full(root):
            write_manifest(root)  # so that the jobs that finished can be traced
        raise error
    return bool(totals)
