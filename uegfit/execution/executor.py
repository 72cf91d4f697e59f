"""One way to run tasks, on local processes or through dask.distributed."""

import os
import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from uegfit import __version__
from uegfit.errors import FitError, InputError, quoted
from uegfit.execution.workers import Outcome, Workers

Key = TypeVar("Key")

_MOST_JOBS = 1024
_CONNECT_SECONDS = 15
_on_this_dask_worker: dict[str, Workers] = {}


@dataclass(frozen=True)
class Executor:
    submit: Callable[[bytes], "Future[Outcome]"]
    width: Callable[[], int]

    def run(
        self, function: Callable[[Any], Any], tasks: Iterable[tuple[Key, Any]]
    ) -> Iterator[tuple[Key, Outcome]]:
        """Outcomes as they come. Only a few tasks are out at a time, so memory stays flat."""
        waiting, pending = iter(tasks), dict["Future[Outcome]", Key]()
        while True:
            for key, argument in islice(waiting, max(2 * self.width() - len(pending), 0)):
                pending[self.submit(pickle.dumps((function, argument)))] = key
            if not pending:
                return
            for future in wait(pending, timeout=5, return_when=FIRST_COMPLETED).done:
                yield pending.pop(future), _outcome(future)


@contextmanager
def executor(
    jobs: int | None, scheduler: str | None, timeout: float, module: str
) -> Iterator[Executor]:
    """`module` holds the functions that will be run."""
    if not timeout > 0:
        raise InputError(f"--timeout is {timeout:g}. Give a positive number of seconds.")
    if jobs is not None and (scheduler or not 1 <= jobs <= _MOST_JOBS):
        raise InputError(f"give --jobs from 1 to {_MOST_JOBS}, or --scheduler, but not both.")
    with (
        _dask(scheduler, timeout, module)
        if scheduler
        else _local(jobs or _cores(), timeout, module) as ready
    ):
        yield ready


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _local(jobs: int, timeout: float, module: str) -> Iterator[Executor]:
    """The first workers start at once, and load their libraries while the config is read."""
    workers = Workers(module, min(jobs, 2))
    with ThreadPoolExecutor(jobs) as threads:
        try:
            yield Executor(
                lambda request: threads.submit(workers.call, request, timeout), lambda: jobs
            )
        finally:
            workers.close()


@contextmanager
def _dask(address: str, timeout: float, module: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it with: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler at {quoted(address)} ({error}). Check the address."
        ) from None

    def width() -> int:
        if client.status != "running":
            raise FitError("the Dask scheduler was lost. Run the same command to resume.")
        return max(sum(client.nthreads().values()), 4)

    with client:
        tasks = client.get_executor(pure=False)
        yield Executor(
            lambda request: tasks.submit(_on_dask, request, timeout, module, __version__), width
        )
        client.run(_release, on_error="ignore")


def _on_dask(request: bytes, timeout: float, module: str, version: str) -> Outcome:
    """A Dask thread cannot be stopped, so it hands the task to a process that can."""
    if version != __version__:
        return Outcome(failure=f"a worker has uegfit {__version__}. Install {version} there.")
    return _on_this_dask_worker.setdefault(module, Workers(module)).call(request, timeout)


def _release() -> None:
    for workers in _on_this_dask_worker.values():
        workers.close_idle()


def _outcome(future: "Future[Outcome]") -> Outcome:
    try:
        return future.result()
    except Exception as error:  # such as Dask's KilledWorker
        return Outcome(failure=f"{type(error).__name__}: {error}")
