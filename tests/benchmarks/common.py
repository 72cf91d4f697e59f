"""What the benchmark scripts share. Import it before NumPy: it sets one BLAS thread."""

import os
import subprocess
import sys
import time
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
sys.path.insert(0, str(Path(__file__).parents[1]))


def timed(function, *args, **options):
    started = time.perf_counter()
    value = function(*args, **options)
    return time.perf_counter() - started, value


def measured(*command):
    """The seconds that a command takes, and the peak memory of its largest process in MB."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [*map(str, command)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def table(headings, rows):
    print(
        "\n"
        + "\n".join(f"| {' | '.join(row)} |" for row in [headings, ["---"] * len(headings), *rows])
    )
