"""A Slurm as sites set it up, and a user who is not root. Starting it needs root.

It has network, host name and /etc/slurm of its own, so it reaches nothing and changes nothing.
"""

import compileall
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[3]
USER = "nobody"
AS_USER = ("setpriv", f"--reuid={USER}", "--regid=nogroup", "--clear-groups")
NODES = ("n1", "n2")

# With 127.0.0.1 as its only address, the resolver takes a machine to have no IPv4.
NAMESPACES = """
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo
mount --bind "$0" /etc/slurm
echo ready
exec cat
"""
SETTINGS = """
ClusterName=site
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={0}/munge
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
MessageTimeout=30
StateSaveLocation={0}/state
SlurmctldPidFile={0}/controller.pid
SlurmdPidFile={0}/%n.pid
SlurmdSpoolDir={0}/%n
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherParams=OverMemoryKill
JobAcctGatherFrequency=task=2
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
ReturnToService=2
KillWait=5
MinJobAge=5
NodeName=DEFAULT CPUs=2 RealMemory=4000
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=7001
NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=7002 Features=fast
PartitionName=main Nodes=ALL Default=YES
PartitionName=short Nodes=ALL MaxTime=3
PartitionName=hidden Nodes=ALL Hidden=YES
PartitionName=closed Nodes=ALL State=DOWN
"""
ACCOUNTING = """
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=localhost
AccountingStoragePass={0}/munge
AccountingStorageEnforce=associations,limits,qos
"""
DATABASE = """
DbdHost=localhost
DbdAddr=127.0.0.1
SlurmUser=root
AuthInfo=socket={0}/munge
PidFile={0}/accounting.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
"""


def _user_may(test: str, path: str | Path) -> bool:
    return subprocess.run([*AS_USER, "test", test, path]).returncode == 0


def _install(folder: Path) -> Path:
    """This checkout and our packages, where the user can reach them. Return their Python."""
    ours = Path(sys.executable).resolve()
    python = ours if _user_may("-x", ours) else Path("/usr/bin", ours.name)
    assert python.exists(), f"{USER} cannot run {ours}; install {python}"
    subprocess.run([python, "-m", "venv", "--without-pip", folder], check=True)
    packages = Path(sysconfig.get_path("purelib"))
    if not _user_may("-r", packages):
        packages = shutil.copytree(packages, folder / "packages")
    checkout = folder / "checkout"
    for name in ("src", "workflow", "profiles"):
        shutil.copytree(ROOT / name, checkout / name)
    for file in filter(Path.is_file, ROOT.iterdir()):
        if not file.name.startswith("."):
            shutil.copy(file, checkout)
    compileall.compile_dir(checkout / "src", quiet=1)
    (own,) = folder.glob("lib/*/site-packages")
    (own / "wetfront.pth").write_text(f"{checkout / 'src'}\n{packages}\n")
    subprocess.run(["chmod", "-R", "a+rX", folder], check=True)
    return folder / "bin/python"


class Site:
    """Two nodes of two cores. With accounting, the user's default account is physics."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.python = _install(folder / "python")
        self.daemons: dict[str, subprocess.Popen[bytes]] = {}
        self.environment = {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "LANG": "C.UTF-8"}
        self.holder = subprocess.Popen(
            ["unshare", "--net", "--uts", "--mount", "sh", "-ec", NAMESPACES, folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=self.environment,
        )
        assert self.holder.stdout
        assert self.holder.stdout.readline() == b"ready\n"
        self.inside = ["nsenter", f"--target={self.holder.pid}", "--net", "--uts", "--mount"]
        self.home = self.new_folder()

    def new_folder(self) -> Path:
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        shutil.chown(folder, USER)
        return folder

    def admin(self, *command: str | Path) -> str:
        done = subprocess.run(
            [*self.inside, *command], capture_output=True, text=True, env=self.environment
        )
        if done.returncode:
            raise RuntimeError(f"{command}: {done.stdout}{done.stderr}")
        return done.stdout

    def user(self, *command: str | Path, cwd: Path, **options: Any) -> "subprocess.Popen[str]":
        """Start a command as the user. A signal to the process reaches the command itself."""
        own = {"HOME": str(self.home), "USER": USER, "OPENBLAS_NUM_THREADS": "1"}
        return subprocess.Popen(
            [*self.inside, *AS_USER, "env", f"--chdir={cwd}", "--default-signal", *command],
            env=self.environment | own | options.pop("env", {}),
            text=True,
            **options,
        )

    def _start(self, name: str, *command: str | Path) -> None:
        """A daemon has its own process ids, so all that it starts ends with it, or with us."""
        alone = ["setpriv", "--pdeathsig=KILL", "unshare", "--pid", "--kill-child", "--mount-proc"]
        with (self.folder / f"{name}.log").open("a") as log:
            self.daemons[name] = subprocess.Popen(
                [*self.inside, *alone, "sh", "-c", '"$@" & wait', name, *command],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=self.environment,
            )

    def stop(self, name: str) -> None:
        daemon = self.daemons.pop(name)
        daemon.kill()
        daemon.wait()

    def until(self, script: str) -> None:
        deadline = time.monotonic() + 180
        while True:
            try:
                self.admin("sh", "-c", script)
                return
            except RuntimeError as error:
                if time.monotonic() > deadline:
                    for name in self.daemons:
                        error.add_note((self.folder / f"{name}.log").read_text()[-1000:])
                    raise
                time.sleep(0.3)

    def start_node(self, name: str) -> None:
        (self.folder / name).mkdir(exist_ok=True)
        (self.folder / name).chmod(0o755)
        self._start(name, "slurmd", "-D", "-c", "-N", name)
        self.until(f"sinfo -h -n {name} -p main -o %t | grep -qx idle")

    def _start_accounting(self) -> None:
        (self.folder / "slurmdbd.conf").touch(0o600)
        (self.folder / "slurmdbd.conf").write_text(DATABASE.format(self.folder))
        options = ["--no-defaults", f"--datadir={self.folder}/database", "--user=root"]
        options += ["--innodb-flush-log-at-trx-commit=0"]
        self.admin("mariadb-install-db", *options, "--auth-root-authentication-method=normal")
        socket = f"--socket={self.folder}/mariadb"
        self._start("database", "mariadbd", *options, socket, "--bind-address=127.0.0.1")
        self.until(f"mariadb-admin --no-defaults {socket} ping")
        self._start("accounting", "slurmdbd", "-D")
        self.until("sacctmgr show cluster")
        for entry in (
            "cluster site",
            "account physics,chemistry,4711",
            "qos brief MaxWall=2",
            "qos single MaxSubmitJobsPerUser=1",
            "qos narrow MaxTRESPerJob=mem=100",
            f"user {USER} Account=physics,chemistry,4711 DefaultAccount=physics"
            " DefaultQOS=normal QOS=normal,brief,single,narrow",
            "account teaching",
            f"user {USER} Account=teaching DefaultQOS=brief QOS=brief",
        ):
            self.admin("sacctmgr", "--immediate", "add", *entry.split())

    def start(self, accounting: bool) -> None:
        text = (SETTINGS + (ACCOUNTING if accounting else "")).format(self.folder)
        (self.folder / "slurm.conf").write_text(text)
        (self.folder / "slurm.conf").chmod(0o644)
        (self.folder / "key").touch(0o600)
        (self.folder / "key").write_bytes(os.urandom(128))
        files = {"key-file": "key", "socket": "munge", "pid-file": "munge.pid", "seed-file": "seed"}
        paths = [f"--{flag}={self.folder / name}" for flag, name in files.items()]
        self._start("munge", "munged", "--foreground", "--force", *paths)
        self.until(f"munge --no-input --socket={self.folder}/munge")
        if accounting:
            self._start_accounting()
        self._start("controller", "slurmctld", "-D", "-c")
        self.until("scontrol ping | grep -q UP")
        for name in NODES:
            self.start_node(name)


@contextmanager
def slurm_site(*, accounting: bool = True) -> Iterator[Site]:
    # In /tmp, because the user must reach it, and the path of a socket must be short.
    with tempfile.TemporaryDirectory(prefix="site", dir="/tmp", ignore_cleanup_errors=True) as name:
        Path(name).chmod(0o755)
        site = Site(Path(name))
        try:
            site.start(accounting)
            yield site
        finally:
            for daemon in reversed(list(site.daemons)):
                site.stop(daemon)
            site.holder.communicate()
