"""A real scheduler and real workers, on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager

from distributed import Client

_QUIET = {"DASK_LOGGING__DISTRIBUTED": "error"}


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.processes = []
        self.workers = []
        folder.mkdir()
        file = folder / "scheduler.json"
        ports = ["--port=0", "--dashboard-address=127.0.0.1:0"]
        self.scheduler = self._start("scheduler", *ports, f"--scheduler-file={file}")
        until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def _start(self, *arguments, environment=()):
        command = [
            sys.executable,
            "-P",
            "-m",
            "dask",
            *arguments,
            "--host=127.0.0.1",
            "--no-dashboard",
        ]
        variables = {**os.environ, **_QUIET, **dict(environment)}
        self.processes.append(subprocess.Popen(command, env=variables, cwd=self.folder))
        return self.processes[-1]

    def add_workers(self, count, memory="1GB", environment=()):
        options = ["--nthreads=1", "--no-nanny", f"--memory-limit={memory}", "--local-directory=."]
        options += ["--dashboard-address=127.0.0.1:0"]
        for _ in range(count):
            worker = self._start("worker", self.address, *options, environment=environment)
            self.workers.append(worker)
        until(lambda: len(self.client.nthreads()) == len(self.workers))

    def kill_worker(self):
        self.workers.pop().kill()
        until(lambda: len(self.client.nthreads()) == len(self.workers))

    def is_busy(self):
        return any(self.client.processing().values())


def until(condition, seconds=200):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


@contextmanager
def scheduler(folder, workers):
    cluster = Cluster(folder)
    try:
        cluster.add_workers(workers)
        yield cluster
    finally:
        cluster.client.close()
        for process in cluster.processes:
            process.kill()
            process.wait()
