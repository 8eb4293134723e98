"""A Snakemake profile with the user's options on top, read as Snakemake will read it."""

import io
import shutil
from contextlib import redirect_stderr, suppress
from typing import Any, NamedTuple

from snakemake.cli import get_profile_dir, parse_args
from snakemake.iocontainers import InputFiles
from snakemake.profiles import ProfileConfigFileParser
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

from wetfront.support.errors import InputError


class Profile(NamedTuple):
    arguments: list[str]  # for Snakemake's command line
    settings: Any  # what it makes of them
    slurm_settings: Any  # and what the plugin does

    @property
    def is_slurm(self) -> bool:
        return bool(self.settings.executor == "slurm")

    def defaults(self) -> dict[str, Any]:
        return _evaluated(self.settings.default_resources)

    def stated_for(self, rule: str) -> dict[str, Any]:
        """Its set-resources, and its set-threads as _cores."""
        resources = dict(self.settings.set_resources.get(rule, {}))
        if rule in self.settings.set_threads:
            resources["_cores"] = self.settings.set_threads[rule]
        return _evaluated(resources)


def _evaluated(resources: Any) -> dict[str, Any]:
    """Each is an expression. Those that need a particular job are left out."""
    values = {}
    for name, resource in (resources or {}).items():
        with suppress(Exception):
            job = {"input": InputFiles(), "attempt": 1, "threads": 1}
            values[name] = resource.evaluate(None, **job, rulename="", async_run=None).value
    return values


def _default_resources(name: str) -> list[str]:
    if not (found := get_profile_dir(name)):
        raise InputError(
            "there is none of this name; give slurm, cluster-generic, or a folder with config.yaml"
        )
    with found[1].open(encoding="utf-8") as file:
        settings = ProfileConfigFileParser().parse(file)
    listed = settings.get("default-resources", settings.get("default-res", []))
    return [listed] if isinstance(listed, str) else list(listed)


def read_profile(
    name: str,
    cores: int | None,
    partition: str | None = None,
    account: str | None = None,
    qos: str | None = None,
) -> Profile:
    arguments = ["--profile", name, *(["--cores", str(cores)] if cores else [])]
    arguments += ["--slurm-qos", qos] if qos else []
    options = {"slurm_partition": partition, "slurm_account": account}
    # Quoted, because Snakemake evaluates the value.
    given = {key: f"{key}={value!r}" for key, value in options.items() if value}
    try:
        with redirect_stderr(io.StringIO()) as complaints:
            own = {item.partition("=")[0]: item for item in _default_resources(name)}
            if given:  # on the command line, the list replaces the profile's as a whole
                arguments += ["--default-resources", *(own | given).values()]
            settings = parse_args([*arguments, "--workflow-profile", "none"])[1]
            plugin = ExecutorPluginRegistry().get_plugin("slurm")
            profile = Profile(arguments, settings, plugin.get_settings(settings))
    except SystemExit:
        cause = complaints.getvalue().rpartition("error: ")[2].strip()
        raise InputError(f"cannot use the profile {name}: {cause}") from None
    except Exception as error:  # Snakemake's readers raise many kinds
        raise InputError(f"cannot use the profile {name}: {error}") from None
    if profile.is_slurm and not shutil.which("sbatch"):
        raise InputError("a Slurm profile needs sbatch; run this on a cluster's login node")
    if profile.is_slurm and not profile.settings.jobs:
        raise InputError(f"the profile {name} must limit the submissions; add `jobs: 100`")
    return profile
