"""Workers and schedulers that die, as real processes on this machine."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import joblib
import pytest

from ridgefusion import remote
from ridgefusion.errors import InputError, WorkerError
from ridgefusion.parallel import run_tasks
from tests.helpers import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def square(number, fatal=None):
    """Kills its process if the file ``fatal`` is there, and takes the file away."""
    if fatal and fatal.exists():
        fatal.unlink()
        die()
    return number**2


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def refuse():
    raise InputError("No such rows.")


def squares_with_one_death(folder):
    (folder / "fatal").touch()
    tasks = [partial(square, n, folder / "fatal" if n == 5 else None) for n in range(12)]
    assert list(run_tasks(tasks, 2, "processes")) == [n**2 for n in range(12)]
    assert not (folder / "fatal").exists()


def test_a_killed_local_worker_is_replaced_once(tmp_path):
    squares_with_one_death(tmp_path)
    with pytest.raises(WorkerError, match="died twice"):
        list(run_tasks([die, die], 2, "processes"))


def test_a_job_does_not_wait_for_processes_that_another_holds():
    first = run_tasks([os.getpid] * 3, 2, "processes")
    assert next(first) != os.getpid()
    assert set(run_tasks([os.getpid] * 3, 2, "processes")) == {os.getpid()}
    first.close()
    assert os.getpid() not in set(run_tasks([os.getpid] * 3, 2, "processes"))


class Cluster:
    """Its scheduler cannot import ridgefusion."""

    def __init__(self, folder):
        self.folder, self.processes, file = folder, [], folder / "scheduler.json"
        (folder / "ridgefusion.py").write_text("raise ModuleNotFoundError(name='ridgefusion')")
        self.scheduler = self._start("scheduler", folder, "--port", 0, "--scheduler-file", file)
        while not (file.exists() and file.read_text().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(file.read_text())["address"]

    def worker(self, has_package=True):
        path = ROOT if has_package else self.folder
        return self._start("worker", path, self.address, "--nthreads", 1, "--no-nanny")

    def _start(self, role, path, *words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{role}", *local, *map(str, words)],
            cwd=path,
            env=os.environ | {"PYTHONPATH": str(path)},
            stderr=subprocess.DEVNULL,
        )
        self.processes.append(process)
        return process


@pytest.fixture
def cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    started = Cluster(tmp_path)
    try:
        with distributed.Client(started.address, timeout=2) as started.client:
            yield started
    finally:
        for process in started.processes:
            process.kill()
            process.wait()


def test_losing_one_worker_changes_nothing_and_losing_the_last_is_said(cluster, tmp_path):
    cluster.worker(), cluster.worker()
    cluster.client.wait_for_workers(2, timeout=60)
    with joblib.parallel_config(backend="dask", wait_for_workers_timeout=1):
        squares_with_one_death(tmp_path)
        with pytest.raises(InputError, match="No such rows"):
            list(run_tasks([refuse], 2))
        with pytest.raises(WorkerError, match="no workers left"):
            list(run_tasks([die], 2))


def test_a_worker_without_the_package_and_a_lost_scheduler_get_one_line(
    cluster, command, frame, save, monkeypatch
):
    monkeypatch.setattr(remote, "_PATIENCE", 3.0)
    worker = cluster.worker(has_package=False)
    cluster.client.wait_for_workers(1, timeout=60)
    words = "classify", save(frame), "--scheduler", cluster.address
    status, printed, said = command(*words)
    assert (status, printed, said.count("\n")) == (1, "", 1)
    assert "cannot import ridgefusion" in said

    worker.send_signal(signal.SIGSTOP)  # so that the job is still going when the scheduler dies
    threading.Timer(1.5, cluster.scheduler.kill).start()
    status, printed, said = command(*words)
    assert (status, printed, said.count("\n")) == (1, "", 1)
    assert "was lost" in said
