"""Exported C against libxc through PySCF: energy and potentials on a million polarized points."""

import common  # isort: skip
import tempfile
from pathlib import Path

import numpy as np
from compiled import exported
from pyscf.dft import libxc
from support import LIBXC, densities

rng = np.random.default_rng(0)
rho = np.array(densities(10 ** rng.uniform(-2, 2, 1_000_000), rng.uniform(-1, 1, 1_000_000)))
rows = []
for name in ("pw92", "vwn5", "pz81"):
    with tempfile.TemporaryDirectory() as folder:
        function = exported(name, "c", Path(folder))
        rounds = [
            (
                common.timed(function, *rho)[0],
                common.timed(libxc.eval_xc, LIBXC[name], rho, spin=1)[0],
            )
            for _ in range(7)
        ]
    ours, theirs = np.min(rounds, axis=0)
    rows.append([name, f"{1e3 * ours:.0f}", f"{1e3 * theirs:.0f}", f"{theirs / ours:.1f}"])
common.table(["model", "exported C, ms", "libxc, ms", "ratio"], rows)
