"""Runs on a real Slurm of two nodes, by a user who is not root."""

import math
import shutil
import signal
import subprocess

import pandas as pd
import pytest

from tests.helpers import WETFRONT, close, execute, experiment, only_in_full, wait_for, write_files
from tests.pipeline.running.desk import GRID, PATIENCE, desk_at
from tests.pipeline.running.slurm_site import AS_USER, USER, slurm_site

pytestmark = only_in_full("starting Slurm needs root and the packages that .ci/run installs")

# Holds each submission on its node until the test lets it go on.
GATED = {"precommand": "until [ -e ../gate ]; do sleep 0.2; done"}


@pytest.fixture(scope="module")
def site():
    with slurm_site() as site:
        yield site


@pytest.fixture
def desk(site):
    with desk_at(site) as desk:
        yield desk


@pytest.fixture(scope="module")
def local_table(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    execute(*WETFRONT, "run", experiment(folder, GRID, "[alpha]"), "--out", folder)
    return (folder / "results/fronts.csv").read_bytes()


def test_a_hidden_partition_the_profiles_account_and_an_odd_folder(desk, local_table):
    desk.out = desk.folder / '{my} $HOME\'s "α" `id`; *'
    profile = desk.profile(default_resources={"slurm_account": 4711, "slurm_partition": "closed"})
    desk.run("--partition", "hidden", profile=profile, SQUEUE_PARTITION="main")
    assert desk.accounted("User,Partition,Account,State") == [[USER, "hidden", "4711", "COMPLETED"]]
    assert desk.table() == local_table
    execute(*WETFRONT, "verify", desk.out)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--account", "fysics"), "Invalid account"),
        (("--partition", "shrot"), "invalid partition specified: shrot"),
        (("--qos", "hgih"), "Invalid qos specification"),
        (("--cores", "8"), "node configuration is not available"),
        (("--out", "100%juice"), "choose a folder without it"),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_a_slip_is_refused_before_any_work(desk, options, words):
    experiment(desk.folder, "alpha: 1, m: [1, 2, 3, 4, 5, 6, 7, 8]", "[m]")
    assert words in desk.run(*options, status=2)
    assert {path.name for path in desk.folder.iterdir()} == {"experiment.yaml", "screen0"}


@pytest.mark.parametrize(
    ("options", "limit"),
    [
        (("--partition", "short"), "partition short is 3 min"),
        (("--qos", "brief"), "brief is 2 min"),
        (("--account", "teaching"), "brief is 2 min"),
    ],
)
def test_a_job_that_cannot_fit_is_refused(desk, options, limit):
    experiment(desk.folder, "alpha: 0.01, m: {from: 1, to: 9, count: 300000}")
    said = desk.run(*options, status=2)
    assert limit in said
    assert "split_by" in said
    assert not desk.out.exists()


def test_a_stated_time_that_cannot_fit_is_refused(desk):
    profile = desk.profile(set_resources={"sweep_fronts": {"runtime": "1h"}})
    assert "may need 60 min" in desk.run("--partition", "short", profile=profile, status=2)


def test_submissions_fit_the_partition_and_use_their_cores(desk):
    experiment(desk.folder, "alpha: [0.5, 0.6, 0.7], m: {from: 1, to: 9, count: 3000}", "[alpha]")
    desk.start("--partition", "short", profile=desk.profile(jobs=1))
    # Two jobs, each with its worker.
    solving = ["pgrep", "--count", "-f", rf"^{desk.site.python} .*sweep\.py"]
    desk.until(lambda: subprocess.run(solving, capture_output=True).stdout == b"4\n")
    desk.end()
    rows = desk.accounted("AllocCPUS,ReqMem,TimelimitRaw")
    assert sorted(rows) == [["1", "800M", "3"], ["2", "1600M", "3"]]


def test_a_task_of_unknown_cost_gets_all_the_time_that_fits(desk):
    write_files(desk.folder, study_py="def square(size):\n    return {'area': size**2}\n")
    experiment(desk.folder, "size: {from: 1, to: 90000, count: 90000}", task="study.py:square")
    desk.start("--partition", "closed")
    assert desk.until(lambda: desk.queue("%l")) == ["4:02:00"]
    desk.runs[-1].terminate()
    desk.end(143)
    desk.run("--partition", "short")
    assert desk.accounted("TimelimitRaw") == [["3"]]
    assert b"8100000000" in desk.table()


def test_what_slurm_accepts_and_would_never_start_is_a_refusal(desk):
    assert "QOSMaxMemoryPerJob" in desk.run("--qos", "narrow", status=2)
    assert len(desk.submissions()) == 1
    wait_for(lambda: not desk.queue())


def test_a_refusal_in_mid_run_is_told_in_slurms_words(desk):
    experiment(desk.folder, "alpha: 1, m: [1, 2, 3, 4]", "[m]")
    desk.start(profile=desk.profile(jobs=1, group_components={"short": 2}, **GATED))
    desk.running()
    desk.site.admin("scontrol", "update", "PartitionName=main", "State=DRAIN")
    desk.open_gate()
    said = desk.end(status=1)
    words = "Required partition not available"
    assert words in said.partition("error: Slurm refuses")[2]
    assert words in (desk.folder / said.split("Full log: ")[1].strip()).read_text()
    assert len(list(desk.out.glob("results/fronts/*.parquet"))) == 2


def test_a_quota_of_submissions_only_slows_the_run(desk, local_table):
    desk.start("--qos", "single", profile=desk.profile(group_components={"short": 1}, **GATED))
    desk.until(lambda: "QOSMaxSubmitJobPerUserLimit" in desk.said())
    desk.open_gate()
    desk.end()
    assert desk.table() == local_table


def test_a_wait_is_explained_and_under_nohup_outlasts_a_hang_up(desk, local_table):
    run = desk.start("--partition", "closed", before=["nohup"])
    desk.until(lambda: "0 running, 1 pending (PartitionDown)" in desk.said())
    run.send_signal(signal.SIGHUP)
    desk.site.admin("scontrol", "update", "PartitionName=closed", "State=UP")
    desk.end()
    assert desk.table() == local_table


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP], ids=repr)
def test_a_signal_cancels_the_submissions(desk, number):
    experiment(desk.folder, "alpha: 1, m: [1, 2, 3, 4, 5]", "[m]")
    run = desk.start(profile=desk.profile(group_components={"short": 1}, **GATED))
    desk.until(lambda: len(desk.queue()) == 5 and desk.queue(states="R"))
    run.send_signal(number)
    assert "resumes" in desk.end(128 + number)
    assert not desk.queue(states="PD,R")


def test_after_kill_9_a_run_cancels_its_own_leftovers_and_no_others(desk, local_table):
    profile = desk.profile(**GATED)
    run = desk.start("--qos", "single", profile=profile)
    (leftover,) = desk.running()
    run.kill()
    run.wait()
    # In the same folder and by the same user, so only its name tells it apart.
    sbatch = ("sbatch", "--parsable", "--hold", f"--chdir={desk.out}", "--wrap=true")
    other = desk.site.admin(*AS_USER, *sbatch).strip()

    copy = shutil.copytree(desk.out, desk.folder / "copy")
    desk.site.admin("chown", "-R", USER, copy)
    local = (desk.site.python, "-m", "wetfront", "run", "experiment.yaml", "--out", copy)
    assert desk.site.user(*local, cwd=desk.folder).wait(PATIENCE) == 0
    assert set(desk.queue()) == {leftover, other}

    desk.start("--qos", "single", profile=profile)
    desk.until(lambda: leftover not in desk.queue())
    desk.open_gate()
    assert "a killed run left" in desk.end()
    assert desk.queue() == [other]
    assert desk.table() == local_table


def test_accounting_tells_the_end_of_a_job_that_squeue_has_forgotten(desk, local_table):
    desk.start(profile=desk.profile(**GATED))
    (job,) = desk.running()
    with desk.deaf():
        desk.site.admin("scancel", job)
        desk.forget()
        assert desk.accounted("State") == [["CANCELLED by 0"]]
    desk.open_gate()
    desk.end()
    assert f"job {job} ended as CANCELLED" in desk.log()
    assert desk.table() == local_table


def test_a_job_killed_for_its_time_limit_is_retried_with_more(desk, local_table):
    desk.start(profile=desk.profile(**GATED))
    job, first = desk.running("%i %l")
    desk.site.admin("scontrol", "update", f"JobId={job}", "EndTime=now+2")
    desk.until(lambda: len(desk.submissions()) == 2)
    desk.open_gate()
    desk.end()
    (ended, _), (retried, second) = desk.accounted("State,TimelimitRaw")
    assert (ended, retried) == ("TIMEOUT", "COMPLETED")
    assert (first, second) == ("3:00", "9")
    assert desk.table() == local_table


@pytest.mark.parametrize("requeue", [True, False], ids=["by Slurm", "by Snakemake"])
def test_the_work_of_a_node_that_goes_down_is_retried(desk, local_table, requeue):
    desk.start(profile=desk.profile(slurm_no_requeue=not requeue, **GATED))
    job, node = desk.running("%i %N")
    desk.site.stop(node)
    try:
        desk.site.admin("scontrol", "update", f"NodeName={node}", "State=DOWN", "Reason=no power")
        if requeue:  # Slurm would hold it for two minutes
            desk.until(lambda: "1 pending (BeginTime)" in desk.said())
            desk.site.admin("scontrol", "update", f"JobId={job}", "StartTime=now")
        desk.open_gate()
        desk.end()
    finally:
        desk.site.start_node(node)
    assert len(desk.submissions()) == (1 if requeue else 2)
    assert desk.table() == local_table


def test_a_failed_point_is_retried_alone_and_holds_nothing_back(desk):
    file = experiment(desk.folder, "alpha: 1, m: 0.1, method: trapezoid, n: 10", name="coarse")
    file.write_text(file.read_text() + "  fine:\n    task: solve\n    grid: {alpha: 1, m: 2}\n")
    assert "m = 0.1" in desk.run(profile=desk.profile(), status=1)
    assert "m = 0.1" in desk.log()
    assert desk.accounted("AllocCPUS,State") == [["2", "FAILED"], ["1", "FAILED"]]
    assert "1.09032002883" in (desk.out / "results/fine.csv").read_text()


def test_a_retry_computes_only_what_the_killed_job_had_not(desk):
    code = """
        import os, time
        def f(x):
            print(x, file=open("../calls", "a"), flush=True)
            while x == 3 and not os.path.exists("../gate"):
                time.sleep(0.1)
            return {"y": x}
    """
    run = "experiments: {a: {task: study.py:f, grid: {x: [1, 2, 3, 4]}, on_failure: record}}"
    write_files(desk.folder, study_py=code, experiment_yaml=run)
    desk.start("--partition", "short", profile=desk.profile())
    calls = desk.folder / "calls"
    desk.until(lambda: calls.exists() and "3" in calls.read_text())
    desk.site.admin("scontrol", "update", f"JobId={desk.running()[0]}", "EndTime=now+2")
    desk.until(lambda: len(desk.submissions()) == 2)
    desk.open_gate()
    assert "0 of 4 points failed" in desk.end()
    assert calls.read_text().split() == ["1", "2", "3", "3", "4"]


def test_after_out_of_memory_a_retry_asks_for_more_memory_and_no_more_time(desk):
    code = """
        import os, time
        def f():
            hog = b"x" * 600 * 2**20
            time.sleep(8)
            return {"threads": os.environ["OMP_NUM_THREADS"]}
    """
    run = "experiments: {fronts: {task: study.py:f, seconds: 9, memory: 500, threads: 2}}"
    write_files(desk.folder, study_py=code, experiment_yaml=run)
    desk.run("--cores", "1", profile=desk.profile())
    assert desk.accounted("State,ReqMem,TimelimitRaw,AllocCPUS") == [
        ["FAILED", "500M", "3", "2"],
        ["COMPLETED", "1500M", "3", "2"],
    ]
    assert "ended as OUT_OF_MEMORY with 500 MB" in desk.log()
    assert desk.table() == b'threads\n"2"\n'


def test_a_chain_and_jobs_too_large_to_run_side_by_side(desk):
    file = experiment(desk.folder, "alpha: 1, m: [2, 3]", "[m]", name="first")
    more = "  fronts: {task: solve, cases: {table_of: first}, split_by: m, memory: 3000}\n"
    file.write_text(file.read_text() + more + "  other: {task: solve, grid: {alpha: 1, m: 1}}\n")
    desk.run()
    assert desk.accounted("ReqMem,AllocCPUS")[-1] == ["3000M", "1"]
    assert b"1.09032002883" in desk.table()


def with_snakefile(desk, rule, target, status):
    """Run plain Snakemake on ours with that added, and return what it said."""
    checkout = desk.site.python.parents[1] / "checkout"
    shutil.copytree(checkout / "workflow", desk.folder / "workflow")
    shutil.copy(checkout / "environment.yml", desk.folder)
    (desk.folder / "Snakefile").write_text((checkout / "Snakefile").read_text() + rule)
    options = (target, "--configfile", "experiment.yaml", "--profile", desk.profile(retries=0))
    line = (desk.site.python, "-m", "snakemake", *options)
    desk.runs.append(run := desk.site.user(*line, cwd=desk.folder, stderr=subprocess.PIPE))
    said = run.communicate(timeout=PATIENCE)[1]
    assert run.returncode == status, said
    return said


@pytest.mark.parametrize("broken", ["_sized", "_part", "_settle"])
def test_a_fault_of_ours_ends_the_run(desk, broken):
    """In submitting, in the handler of errors too, and in waiting."""
    fault = f"\nfrom wetfront.pipeline.slurm.plugin import Executor\nExecutor.{broken} = None\n"
    assert "not callable" in with_snakefile(desk, fault, "results/fronts.csv", 1)


@pytest.mark.parametrize(
    ("command", "partition", "status"),
    [("cp {input} {output}", "main", 0), ("false", "main", 1), ("true", "none", 1)],
    ids=["succeeds", "fails", "is refused"],
)
def test_a_rule_of_the_users_own(desk, local_table, command, partition, status):
    rule = f"""
rule sweep_up:
    input: "results/fronts.csv"
    output: "mine.csv"
    resources: mem_mb=700, runtime=4, slurm_partition="{partition}"
    shell: "{command}"
"""
    said = with_snakefile(desk, rule, "mine.csv", status)
    assert "KeyError" not in said
    if status:
        assert ("invalid partition" if partition == "none" else "ended as FAILED") in said
    else:
        assert (desk.folder / "mine.csv").read_bytes() == local_table


def test_the_settings_that_the_manual_names(desk):
    reserve = ("Reservation=course", "StartTime=now", "Duration=60", f"Users={USER}", "Nodes=n2")
    desk.site.admin("scontrol", "create", *reserve)
    try:
        resources = {"constraint": "fast", "slurm_extra": "'--nice=7'", "clusters": "site"}
        profile = desk.profile(
            slurm_qos="single",
            slurm_reservation="course",
            default_resources=resources,
            set_resources={"sweep_fronts": {"mem_mb": 900, "runtime": 7}},
            set_threads={"sweep_fronts": 2},
            **GATED,
        )
        desk.start(profile=profile, SBATCH_ACCOUNT="chemistry", SBATCH_PARTITION="hidden")
        asked = desk.running("%a %P %q %v %f %y %m %c %l")
        desk.open_gate()
        desk.end()
    finally:
        desk.site.admin("scancel", f"--user={USER}")
        desk.site.until("scontrol delete Reservation=course")
    assert " ".join(asked) == "chemistry hidden single course fast 7 900M 2 14:00"


def test_the_paper_takes_a_handful_of_submissions(desk):
    desk.run(command=["paper"])
    assert 1 <= len(desk.submissions()) <= 6
    assert (desk.out / "paper_figures/reproduction.csv").exists()
    execute(*WETFRONT, "verify", desk.out)


def test_a_site_without_accounting_that_forgets_its_jobs(local_table):
    with slurm_site(accounting=False) as site, desk_at(site) as desk:
        desk.start(profile=desk.profile(group_components={"short": 1}, **GATED))
        desk.until(lambda: len(desk.queue(states="R")) == len(desk.submissions()) == 2)
        lost = desk.submissions()[0]
        with desk.deaf():
            site.admin("scancel", lost)
            desk.open_gate()
            desk.forget()
        desk.end()
        assert f"job {lost} ended as unfinished" in desk.log()
        assert len(desk.submissions()) == 3
        assert desk.table() == local_table


def test_specimens_compile_and_run_on_the_nodes(desk):
    text = "alpha: 1\nlaw: power\nd: 1\nm: 0\nlength: 9\ninitial: 0\ntimes: 1\nface: {moisture: 1}"
    write_files(desk.folder, slab_yaml=text)
    experiment(desk.folder, "file: slab.yaml, alpha: [0.5, 1]", "[alpha]", task="simulate")
    desk.run()
    uptakes = pd.read_csv(desk.out / "results/fronts.csv")["uptake"]
    assert list(uptakes) == close([1 / math.gamma(1.25), 1 / math.gamma(1.5)], 1e-3)
    execute(*WETFRONT, "verify", desk.out)
