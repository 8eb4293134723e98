"""A run of experiments, from Python."""

import html
import os
import signal
import subprocess
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from wetfront.pipeline.provenance.environment import mixed_versions, mixture_warning
from wetfront.pipeline.provenance.jobs import inside
from wetfront.pipeline.provenance.manifest import outdated, read_manifest, tables
from wetfront.pipeline.provenance.records import axis_columns, damage
from wetfront.pipeline.provenance.trace import trace
from wetfront.support import checks
from wetfront.support.errors import ConvergenceError, InputError

if TYPE_CHECKING:
    import pandas as pd

ERROR = "wetfront: error: "


class Run(Mapping[str, "pd.DataFrame"]):
    """The tables of a run's folder, by their experiments' names.

    `run["first"]` reads that table as it is now, and checks it against the manifest. Its
    `attrs["wetfront"]` holds its provenance. `print(run)`, or a notebook, lists the experiments.

    Attributes:
        folder (Path): The folder of the run.
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(os.path.abspath(folder))
        read_manifest(self.folder)

    def __iter__(self) -> Iterator[str]:
        return iter(tables(read_manifest(self.folder)))

    def __len__(self) -> int:
        return len(tables(read_manifest(self.folder)))

    def __contains__(self, name: object) -> bool:
        return name in tables(read_manifest(self.folder))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Run) and self.folder == other.folder

    def _path(self, name: str) -> Path:
        if name not in self:
            raise KeyError(checks.unknown("table", name, list(self) or ["none"]))
        return inside(self.folder, f"results/{name}.parquet")

    def __getitem__(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        path, manifest = self._path(name), read_manifest(self.folder)
        job = tables(manifest)[name]
        if state := damage(path, job["outputs"][f"results/{name}.parquet"]):
            raise InputError(f"{path} is {state} since it was made; run its experiments again")
        if warning := outdated(self.folder, manifest).get(name):
            warnings.warn(warning, stacklevel=2)
        if warning := mixture_warning(job):
            warnings.warn(warning, stacklevel=2)
        frame = pd.read_parquet(path)
        # pandas copies attrs at each step, and the inputs may be thousands of parts.
        frame.attrs["wetfront"] = {key: value for key, value in job.items() if key != "inputs"}
        return frame

    def trace(self, name: str) -> str:
        """The chain from a table back to its jobs and code, as `wetfront trace` prints it.

        Args:
            name: The table's experiment.
        """
        return "\n".join(trace(self._path(name)))

    def _summary(self) -> "pd.DataFrame":
        import pandas as pd
        import pyarrow.parquet as pq

        manifest = read_manifest(self.folder)
        stale, rows = outdated(self.folder, manifest), []
        for name, job in tables(manifest).items():
            table = f"results/{name}.parquet"
            state = damage(self.folder / table, job["outputs"][table])
            remarks = [
                state,
                "outdated" * (name in stale),
                "mixed versions" * bool(mixed_versions(job)),
            ]
            axes = ", ".join(axis_columns(job))
            count = "" if state else pq.read_metadata(self.folder / table).num_rows
            made = job.get("started", "")[:16].replace("T", " ")
            remark = ", ".join(filter(None, remarks)) or "intact"
            rows.append((name, job["task"], axes, count, job.get("failed", 0), made, remark))
        names = ["experiment", "task", "axes", "rows", "failed", "made (UTC)", "state"]
        return pd.DataFrame(rows, columns=names)

    def __repr__(self) -> str:
        return self._summary().to_string(index=False) if self else "A run with no finished table."

    def _repr_html_(self) -> str:
        table = self._summary().to_html(index=False, border=0)
        return f"<p>The run <code>{html.escape(self.folder.name)}</code></p>\n{table}"


def open_run(folder: str | os.PathLike[str]) -> Run:
    """Open a run of any stored format. None of its code is run.

    Args:
        folder: What `out` was when it ran.

    Raises:
        ValueError: If the folder holds no run, or a damaged one.
    """
    return Run(folder)


def run(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    cores: int | None = None,
    force: str | Iterable[str] = (),
    dry_run: bool = False,
    profile: str | os.PathLike[str] | None = None,
    partition: str | None = None,
    account: str | None = None,
    qos: str | None = None,
) -> Run | None:
    """Run the experiments in a YAML file, as `wetfront run` does, and open the run.

    The work is done in new processes, so it uses the code in your files, whatever has been imported
    here. Progress goes to `sys.stderr`.

    Args:
        file: The experiments.
        out: The folder for the results.
        cores: How many to use here, or in each submission to Slurm.
        force: The experiments whose points are all computed anew.
        dry_run: Only print what would be made, and return None.
        profile: "slurm", "cluster-generic", or the name or folder of any Snakemake profile.
        partition: Slurm's partition.
        account: Slurm's account.
        qos: Slurm's quality of service.

    Raises:
        ValueError: If the file or an option is at fault.
        ConvergenceError: If a job failed. What has finished is kept.
    """
    options = {"out": out, "cores": cores, "profile": profile}
    options |= {"partition": partition, "account": account, "qos": qos}
    command = [
        sys.executable,
        "-P",
        "-X",
        "utf8",
        "-m",
        "wetfront",
        "run",
        *["--dry-run"] * dry_run,
    ]
    command += [f"--{name}={value}" for name, value in options.items() if value is not None]
    command += [f"--force={name}" for name in ([force] if isinstance(force, str) else force)]
    error: list[str] = []
    with subprocess.Popen(
        [*command, "--", os.fspath(file)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as child:
        assert child.stdout
        try:
            for line in child.stdout:
                if error or line.startswith(ERROR):
                    error.append(line.removeprefix(ERROR))
                else:
                    print(line, end="", file=sys.stdout if dry_run else sys.stderr)
        except BaseException:
            child.send_signal(signal.SIGTERM)  # it stops its jobs, and cancels its submissions
            child.communicate()
            raise
    if child.returncode:
        message = "".join(error).strip() or f"the run ended with status {child.returncode}"
        raise (InputError if child.returncode == 2 else ConvergenceError)(message)
    return None if dry_run else Run(out)
