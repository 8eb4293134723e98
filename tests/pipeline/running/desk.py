"""A user's folder on the login node of the tests' Slurm, and the runs started from it."""

import json
import os
import re
import signal
from contextlib import contextmanager

from tests.helpers import execute, experiment, wait_for
from tests.pipeline.running.slurm_site import USER

GRID = "alpha: [0.5, 0.7], m: {from: 1, to: 9, count: 20}"
PATIENCE = 600  # seconds, for a machine that is busy with other tests


class Desk:
    """A folder of the user's on the login node, with an experiment in it."""

    def __init__(self, site):
        self.site, self.folder, self.runs = site, site.new_folder(), []
        self.out = self.folder / "out"
        experiment(self.folder, GRID, "[alpha]")

    def profile(self, **settings):
        own = {"executor": "slurm", "jobs": 9, "retries": 1, "seconds_between_status_checks": 1}
        own |= {"group_components": {"short": 16}, **settings}
        text = json.dumps({key.replace("_", "-"): value for key, value in own.items()})
        (self.folder / "mine").mkdir()
        (self.folder / "mine/config.yaml").write_text(text)
        return "mine"

    def start(
        self, *options, profile="slurm", before=(), command=("run", "experiment.yaml"), **env
    ):
        self.screen = self.folder / f"screen{len(self.runs)}"
        line = (self.site.python, "-m", "wetfront", *command, "--out", self.out.name)
        with self.screen.open("w") as screen:
            self.runs.append(
                self.site.user(
                    *before,
                    *line,
                    *("--profile", profile, *options),
                    cwd=self.folder,
                    env=env,
                    stdout=screen,
                    stderr=screen,
                )
            )
        return self.runs[-1]

    def said(self):
        return self.screen.read_text()

    def end(self, status=0):
        assert self.runs[-1].wait(PATIENCE) == status, self.said()
        assert "Traceback" not in self.said()
        return self.said()

    def run(self, *options, status=0, **keywords):
        self.start(*options, **keywords)
        return self.end(status)

    def until(self, condition):
        def met():
            alive = self.runs[-1].poll() is None
            value = condition()
            assert value or alive, self.said()
            return value

        return wait_for(met, PATIENCE)

    def queue(self, columns="%i", states="PD,R,CG"):
        return self.site.admin("squeue", "-h", "-t", states, "-o", columns).split()

    def running(self, columns="%i"):
        return self.until(lambda: self.queue(columns, "R"))

    def open_gate(self):
        (self.folder / "gate").touch()

    def log(self):
        log = self.out / "results/_logs/snakemake.log"
        return log.read_text(errors="replace") if log.exists() else ""

    def submissions(self):
        return re.findall(r"submitted with SLURM jobid (\d+)", self.log())

    def accounted(self, columns):
        """A row for each submission, once the database has heard of their ends."""
        jobs = self.submissions()

        def rows():
            text = self.site.admin("sacct", "-XnP", "-j", ",".join(jobs), "-o", f"End,{columns}")
            ended = [line.split("|")[1:] for line in text.splitlines() if line[0].isdigit()]
            return len(ended) == len(jobs) and ended

        return wait_for(rows)

    @contextmanager
    def deaf(self):
        """Snakemake hears nothing meanwhile, as between two polls that lie far apart."""
        self.until(self.submissions)
        child = int(execute("pgrep", "-P", self.runs[-1].pid, "-f", "snakemake").stdout)
        os.kill(child, signal.SIGSTOP)
        try:
            yield
        finally:
            os.kill(child, signal.SIGCONT)

    def forget(self):
        wait_for(lambda: not self.queue(states="all"), PATIENCE)

    def table(self):
        return (self.out / "results/fronts.csv").read_bytes()


@contextmanager
def desk_at(site):
    desk = Desk(site)
    try:
        yield desk
    finally:
        for run in desk.runs:
            run.kill()
            run.wait()
        site.admin("scancel", f"--user={USER}")
        for partition, state in (("main", "UP"), ("closed", "DOWN")):
            site.admin("scontrol", "update", f"PartitionName={partition}", f"State={state}")
        wait_for(lambda: not desk.queue())
