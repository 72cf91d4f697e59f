"""Time and memory of the main job as the data grow."""

import common  # isort: skip
import tempfile
from pathlib import Path

import numpy as np
from support import CONFIGS, UEGFIT

import uegfit

rows = []
for count in (13, 130, 1300, 13_000):
    rs = np.geomspace(0.01, 100, count)
    values = uegfit.eval("tcup", rs, unit="eV") + np.random.default_rng(0).normal(0, 0.014, count)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.savetxt(folder / "d.csv", np.column_stack([rs, values]), header="unit: eV")
        (folder / "c.yaml").write_text(
            (CONFIGS / "tcup_pm.yaml").read_text().replace("capz_pm", "d.csv")
        )
        seconds, memory = common.measured(*UEGFIT, "run", folder / "c.yaml", "--out", folder)
        sampling = uegfit.load(folder / "c-001").posterior.seconds
    rows.append([f"{count:,}", f"{seconds:.1f}", f"{sampling:.2f}", f"{memory:.0f}"])
common.table(["rows", "seconds", "of which posterior", "MB"], rows)
