"""Correct digits on NIST's certified problems, from both starts."""

import common  # isort: skip
import tempfile
from pathlib import Path

from nist import digits, problem_names

with tempfile.TemporaryDirectory() as folder:
    found = {
        name: [digits(name, start, Path(folder)) for start in (0, 1)] for name in problem_names()
    }
rows = [
    [name, *(f"{a:.1f}, {b:.1f}" for a, b in zip(*both, strict=True))]
    for name, both in found.items()
]
common.table(["problem", "parameters", "standard errors"], rows)
