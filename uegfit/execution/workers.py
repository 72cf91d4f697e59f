"""Worker processes that can be killed one at a time.

The pools of the standard library fail every pending task when one process dies, and cannot stop
a task that hangs.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from dataclasses import dataclass
from typing import Any

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


@dataclass(frozen=True)
class Outcome:
    value: Any = None
    failure: str | None = None


class Worker:
    """It imports `module` before the clock of its first task starts."""

    def __init__(self, module: str) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "uegfit.execution.child", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,
        )
        self._ready = False

    def call(self, request: bytes, timeout: float) -> Outcome:
        assert self.process.stdin and self.process.stdout
        hung = threading.Event()
        timer = threading.Timer(min(timeout, threading.TIMEOUT_MAX), self._give_up, [hung])
        timer.daemon = True
        try:
            self._ready = self._ready or bool(pickle.load(self.process.stdout))
            timer.start()
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()
            return Outcome(*pickle.load(self.process.stdout))
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            if hung.is_set():
                return Outcome(
                    failure=f"no result after {timeout:g} s. Raise --timeout to wait longer."
                )
            return Outcome(
                failure=f"its worker process died (exit status {self.process.returncode})."
            )
        finally:
            timer.cancel()

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()

    def _give_up(self, hung: threading.Event) -> None:
        hung.set()
        self.process.kill()


class Workers:
    """Each calling thread borrows an idle worker, or starts one."""

    def __init__(self, module: str, count: int = 0) -> None:
        self._module, self._lock, self._closed = module, threading.Lock(), False
        self._idle = [Worker(module) for _ in range(count)]
        self._busy: set[Worker] = set()

    def call(self, request: bytes, timeout: float) -> Outcome:
        with self._lock:
            if self._closed:
                return Outcome(failure="cancelled")
            self._idle = [worker for worker in self._idle if worker.alive]
            worker = self._idle.pop() if self._idle else Worker(self._module)
            self._busy.add(worker)
        outcome = worker.call(request, timeout)
        with self._lock:
            self._busy.remove(worker)
            self._idle.append(worker)
        return outcome

    def close_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.process.kill()
        self.close_idle()
