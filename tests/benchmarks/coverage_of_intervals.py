"""Calibration on 200 data sets drawn from the prior."""

import common  # isort: skip
import math

from calibration import coverage

COUNT = 200
rows = [
    [
        f"{level:.0%}",
        *(f"{share:.1%}" for share in shares),
        f"{math.sqrt(level * (1 - level) / COUNT):.1%}",
    ]
    for level, shares in zip((0.68, 0.95), coverage(COUNT, 10_000), strict=True)
]
common.table(["interval", "covers B2", "covers C2", "binomial error"], rows)
