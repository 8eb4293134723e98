"""The share of its cores that a sweep on Slurm keeps busy, by Slurm's own accounts. Needs root."""

from benchmarks.measuring import report
from tests.pipeline.running.slurm_site import slurm_site

EXPERIMENT = """
experiments:
  sweep:
    task: solve
    grid:
      alpha: {from: 0.3, to: 0.95, count: 32}
      m: {from: 1, to: 100, count: 20000, spacing: log}
    split_by: [alpha]
"""


def _seconds(text: str) -> float:
    """Of [hours:]minutes:seconds."""
    return sum(float(part) * 60.0**place for place, part in enumerate(reversed(text.split(":"))))


def main() -> None:
    with slurm_site() as site:
        # The nodes share this machine's cores, so one node of two cores works alone.
        site.admin("scontrol", "update", "NodeName=n2", "State=DRAIN", "Reason=benchmark")
        (site.home / "sweep.yaml").write_text(EXPERIMENT)
        command = ("-m", "wetfront", "run", "sweep.yaml", "--out", "out", "--profile", "slurm")
        if site.user(site.python, *command, cwd=site.home).wait():
            raise RuntimeError("the sweep failed")
        site.until("! sacct --allusers --noheader --format=State | grep -v COMPLETED")
        columns = "--format=JobID,TotalCPU,CPUTimeRAW,ElapsedRaw,TimelimitRaw"
        table = site.admin("sacct", "--allusers", "--noheader", "--parsable2", columns)
    rows = [row for line in table.splitlines() if (row := line.split("|"))[0].isdigit()]
    used, held = sum(_seconds(row[1]) for row in rows), sum(int(row[2]) for row in rows)
    report("submissions for 32 jobs of 20,000 points", len(rows))
    report("their elapsed time, s", sum(int(row[3]) for row in rows))
    report("their time limits, s", sum(60 * int(row[4]) for row in rows))
    report("CPU efficiency: TotalCPU / CPUTime of sacct, %", 100 * used / held, least=80)


if __name__ == "__main__":
    main()
