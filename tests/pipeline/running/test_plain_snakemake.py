"""Snakemake without the wetfront command: on our workflow, and on one that imports it."""

import shutil
import textwrap

import numpy as np
import pandas as pd
import pytest
import yaml

from tests.helpers import (
    ROOT,
    WETFRONT,
    close,
    copy_of_checkout,
    execute,
    experiment,
    modified,
    snakemake,
)
from tests.pipeline.study import whole_runs
from wetfront.pipeline.experiments.planning import read_plan
from wetfront.pipeline.yaml_file import of_module

NOTHING = "Nothing to be done"
FRONT = 1.0903200288377528  # at α = 1, m = 2
GRID = {"experiments": {"s": {"task": "solve", "grid": {"alpha": 1, "m": 2}}}}


def module(name="wetfront", config=GRID, more=""):
    where = str(ROOT / "Snakefile")
    return f"module {name}:\n    snakefile: {where!r}\n    config: {config!r}\n    {more}\n"


def importer(folder, *parts):
    (folder / "Snakefile").write_text("\n".join(map(textwrap.dedent, parts)))
    return lambda *arguments, **options: snakemake("-c2", *arguments, cwd=folder, **options)


@whole_runs
def test_either_way_to_run_leaves_the_other_nothing_and_damage_is_repaired(cli, tmp_path):
    file, out = experiment(tmp_path, "alpha: 1, m: [1, 2]", "m"), tmp_path / "out"
    plain = ("-s", ROOT / "Snakefile", "-d", out, "--configfile", file, "-c2")
    execute(*WETFRONT, "run", file, "--out", out)
    assert NOTHING in snakemake(*plain, "-n")
    for names in (
        ["results/fronts/m~2.parquet", "results/fronts.png"],
        ["results/fronts.csv"],
        ["results/_plan.json"],
        ["ro-crate-metadata.json"],
        ["results/manifest.json"],
    ):
        before = modified(out, "results/fronts/m~1.parquet")
        for name in names:
            (out / name).write_bytes(b"#" + (out / name).read_bytes()[1:])
        snakemake(*plain)
        assert cli("verify", out)[0] == 0, names
        assert modified(out, "results/fronts/m~1.parquet") == before
    file.write_text(f"# only a comment is new\n{file.read_text()}")
    assert "rule sweep" not in snakemake(*plain)
    assert (out / "results/_experiment.yaml").read_text() == file.read_text()
    assert NOTHING in snakemake(*plain)
    assert NOTHING in cli("run", file, "--out", out)[2]


@whole_runs
def test_the_copy_of_the_workflow_in_a_run_makes_it_again(cli, tmp_path):
    cli("run", experiment(tmp_path, "alpha: 1, m: 2"), "--out", tmp_path / "out")
    kept = tmp_path / "out/results"
    files = ("-s", kept / "_workflow/workflow/Snakefile", "--configfile", kept / "_experiment.yaml")
    snakemake(*files, "-d", tmp_path / "again", "-c2")
    assert cli("compare", tmp_path / "out", tmp_path / "again")[0] == 0


@whole_runs
def test_the_example_builds_on_our_table(cli, tmp_path):
    folder = tmp_path / "examples/module"
    folder.mkdir(parents=True)
    for name in ("Snakefile", "config.yaml"):
        shutil.copy(ROOT / "examples/module" / name, folder)
    for name in ("workflow", "environment.yml"):
        (tmp_path / name).symlink_to(ROOT / name)
    said = snakemake("-c2", "--config", "keep=5", "plan=theirs", cwd=folder)
    assert "wetfront_sweep_fronts" in said
    deepest = pd.read_csv(folder / "summary/deepest.csv")
    assert len(deepest) == 5
    assert list(deepest.query("alpha == 1 and m == 2")["front"]) == close([FRONT], 1e-9)
    assert cli("verify", folder)[0] == 0


@whole_runs
def test_an_importer_keeps_its_own_keys_hooks_and_target(cli, tmp_path):
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(GRID | {"samples": ["a"]}))
    run = importer(
        tmp_path,
        """
        configfile: "mine.yaml"
        rule mine:
            input: "results/s.csv"
            output: "mine.csv"
            shell: "cp {input} {output}"
        """,
        module(config=GRID).replace(repr(GRID), "config"),
        """
        use rule * from wetfront exclude gather as wf_*
        use rule gather from wetfront as join with:
            priority: 5
        onstart: open("started", "w").close()
        """,
    )
    keys = ("--config", "version=3", "plan=x", "paper=theirs", "other=1")
    run(*keys)
    assert (tmp_path / "started").exists()
    assert NOTHING in run(*keys, "-n")
    (tmp_path / "results/s.csv").write_text("damaged")
    run(*keys)
    assert list(pd.read_csv(tmp_path / "mine.csv")["front"]) == close([FRONT], 1e-12)
    assert cli("verify", tmp_path)[0] == 0


@whole_runs
def test_two_imports_need_a_prefix_each(cli, tmp_path):
    other = {"experiments": {"s": {"task": "solve", "grid": {"alpha": 1, "m": [1, 3]}}}}
    uses = "use rule * from a as a_*\nuse rule * from b as b_*"
    run = importer(tmp_path, module("a"), module("b", other), uses)
    assert "give each a prefix" in run(status=2)
    prefixed = module("a", more="prefix: 'one $run'"), module("b", other, "prefix: 'two/deep'")
    run = importer(tmp_path, *prefixed, uses)
    run("a_all", "b_all")
    assert [
        len(pd.read_csv(tmp_path / f"{at}/results/s.csv")) for at in ("one $run", "two/deep")
    ] == [1, 2]
    assert not (tmp_path / "results").exists()
    (tmp_path / "two/deep/results/s.parquet").write_text("damaged")
    assert "a_gather" not in run("a_all", "b_all")
    assert cli("verify", tmp_path / "two/deep")[0] == 0


@pytest.mark.parametrize(
    ("text", "options", "status", "words"),
    [
        (module(more="replace_prefix: {'results/': 'r/'}"), (), 2, "give the module a prefix"),
        (
            module(config={"experiments": {"s": {"task": "slove"}}}),
            (),
            2,
            "config, at experiments.s",
        ),
        (module(), ("--no-hooks",), 1, "drop --no-hooks"),
    ],
    ids=["replace_prefix", "a bad config", "no hooks"],
)
@whole_runs
def test_what_cannot_work_is_refused(tmp_path, text, options, status, words):
    assert words in importer(tmp_path, text, "use rule * from wetfront")(*options, status=status)


@whole_runs
def test_an_importers_files_and_failures_are_its_own(tmp_path):
    rules = 'rule fails:\n    output: "never"\n    shell: "false"\n'
    rules += 'rule after:\n    input: "results/s.csv"\n    output: "nor this"\n    shell: "false"'
    run = importer(tmp_path, module(), "use rule * from wetfront", rules)
    (crate := tmp_path / "ro-crate-metadata.json").write_text("mine")
    run("fails", status=1)
    assert "is not from a run" in run("after", status=2)
    assert crate.read_text() == "mine"
    assert not (tmp_path / "results").exists()
    crate.unlink()
    run("after", status=1)
    assert "CompletedActionStatus" in crate.read_text()
    shutil.rmtree(tmp_path / "results")
    run("all")


@pytest.mark.parametrize("from_git", [False, True])
@whole_runs
def test_the_run_keeps_the_workflow_that_was_loaded(tmp_path, from_git):
    fork = copy_of_checkout(tmp_path / "fork")
    edited = (fork / "environment.yml").read_text() + "# edited"
    (fork / "environment.yml").write_text(edited)
    source = repr(str(fork / "Snakefile"))
    if from_git:
        git = ("git", "-C", fork, "-c", "user.name=test", "-c", "user.email=test@example.org")
        for command in (["init"], ["add", "workflow", "environment.yml"], ["commit", "-m", "A"]):
            execute(*git, *command)
        source = f"gitfile({str(fork)!r}, path='workflow/Snakefile', ref='HEAD')"
    text = module().replace(repr(str(ROOT / "Snakefile")), source)
    importer(tmp_path, text, "use rule * from wetfront")()
    assert (tmp_path / "results/_workflow/environment.yml").read_text().rstrip() == edited
    assert (tmp_path / "results/_workflow/workflow/Snakefile").is_file()


def test_what_is_typed_after_config_counts_where_it_can():
    typed = {"experiments": {"s": {"grid": {"m": "3"}}}, "license": "MIT", "version": 7}
    grid = {"alpha": 1, "m": "3"}
    config = typed | {"experiments": {"s": {"task": "solve", "grid": grid}}}
    plan = read_plan(of_module(config, typed))
    assert (plan.license, plan.experiments["s"].grid["m"]) == ("MIT", [3])
    with pytest.raises(ValueError, match="this version; if it is your own"):
        of_module(config)


def test_a_modules_config_is_read_as_an_experiment_file():
    """As snakedeploy sets it up: config/config.yaml, through Snakemake's YAML 1.1."""
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    assert read_plan(of_module(config)).to_json() == read_plan(ROOT / "config.yaml").to_json()
    grid = {"alpha": np.linspace(0.5, 1, 2), "m": range(1, 3), "rtol": "1e-8"}
    plan = read_plan(of_module({"experiments": {"s": {"task": "solve", "grid": grid}}, "x": 1}))
    assert plan.experiments["s"].grid == {"alpha": [0.5, 1], "m": [1, 2], "rtol": [1e-8]}
    with pytest.raises(ValueError, match="did you mean 'experiments'"):
        of_module({"experiment": {}})


def test_the_catalogue_finds_what_it_asks_for():
    usage = yaml.safe_load((ROOT / ".snakemake-workflow-catalog.yml").read_text())["usage"]
    assert usage["software-stack-deployment"]["conda"]
    readme = (ROOT / "README.md").read_text(encoding="utf-8").lower()
    assert "snakemake" in readme
    assert "workflow" in readme
    assert (ROOT / "config/config.yaml").resolve() == ROOT / "config.yaml"
    assert all((ROOT / name).is_file() for name in ("workflow/Snakefile", "config/README.md"))
