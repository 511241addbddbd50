"""Learn is `smtdb train`, in a process of its own, so that the server goes on answering."""

import os
import subprocess
import sys
import threading
from collections import deque
from typing import Any


class Retraining:
    def __init__(self, path: str) -> None:
        self._path, self._lines = os.path.abspath(path), deque[str](maxlen=200)
        self._state, self._lock = "idle", threading.Lock()
        self._process: subprocess.Popen[str] | None = None

    def status(self) -> dict[str, Any]:
        return {"state": self._state, "log": list(self._lines.copy())}

    def start(self, models: list[str], resources: dict[str, Any]) -> None:
        """Unless it is running already."""
        if self._state != "running":
            self._state = "running"
            self._lines.clear()
            flags = [f"--{k.replace('_', '-')}={v}" for k, v in resources.items() if v]
            threading.Thread(target=self._train, args=(models, flags), daemon=True).start()

    def _train(self, models: list[str], flags: list[str]) -> None:
        command, state = [sys.executable, "-P", "-m", "smtdb", "train", self._path], "failed"
        try:
            for model in models:
                with self._lock:
                    if self._state != "running":
                        return
                    self._process = process = subprocess.Popen(
                        [*command, "--model", model, *flags],
                        stdin=subprocess.DEVNULL,
                        stdout=subprocess.PIPE,
                        stderr=subprocess.STDOUT,
                        encoding="utf-8",
                    )
                with process:
                    for line in process.stdout or ():
                        self._lines.append(line.rstrip())
                if process.returncode:
                    return
            state = "done"
        finally:
            self._state = state

    def stop(self) -> None:
        """The next training carries on from its last pass."""
        with self._lock:
            self._state = "idle"
            if self._process:
                self._process.terminate()
                self._process.wait()
