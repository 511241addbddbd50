"""The page's Learn button runs `smtdb train` in another process, while the server answers."""

import os
import subprocess
import sys
import threading
from collections import deque
from typing import Any

_TRAIN = [sys.executable, "-P", "-m", "smtdb", "train"]
_SHOWN_LINES = 200


class Retraining:
    def __init__(self, path: str) -> None:
        self._path = os.path.abspath(path)
        self._log: deque[str] = deque(maxlen=_SHOWN_LINES)
        self._state = "idle"  # Or running, done or failed.
        self._lock = threading.Lock()  # No process may start while `stop` runs.
        self._process: subprocess.Popen[str] | None = None

    def status(self) -> dict[str, Any]:
        return {"state": self._state, "log": list(self._log.copy())}

    def start(self, models: list[str], resources: dict[str, Any]) -> None:
        """Start to train the models, unless a training is running already."""
        if self._state == "running":
            return
        self._state = "running"
        self._log.clear()
        flags = [
            f"--{name.replace('_', '-')}={value}" for name, value in resources.items() if value
        ]
        threading.Thread(target=self._train_all, args=(models, flags), daemon=True).start()

    def _train_all(self, models: list[str], flags: list[str]) -> None:
        is_done = False
        try:
            is_done = all(self._train(model, flags) for model in models)
        finally:
            self._state = "done" if is_done else "failed"

    def _train(self, model: str, flags: list[str]) -> bool:
        """Return whether the training ran to its end."""
        with self._lock:
            if self._state != "running":
                return False
            self._process = subprocess.Popen(
                [*_TRAIN, self._path, "--model", model, *flags],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
            )
        with self._process as process:
            for line in process.stdout or ():
                self._log.append(line.rstrip())
        return process.returncode == 0

    def stop(self) -> None:
        """End the training. The next one carries on from the last pass that this one stored."""
        with self._lock:
            self._state = "idle"
            if self._process:
                self._process.terminate()
                self._process.wait()
