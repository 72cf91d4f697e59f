"""NIST's certified nonlinear regression problems, as ordinary configs."""

import re

import numpy as np
from support import outside_data

import uegfit


def problem_names():
    numbered = {"Chwirut": "12", "Gauss": "123", "Lanczos": "123", "Misra1": "abcd"}
    numbered |= {"MGH": ["09", "10", "17"], "Rat": ["42", "43"]}
    single = ["Bennett5", "BoxBOD", "DanWood", "ENSO", "Eckerle4", "Hahn1", "Kirby2", "Nelson"]
    series = [stem + ending for stem, endings in numbered.items() for ending in endings]
    return sorted([*single, *series, "Roszman1", "Thurber"])


def digits(name, start, folder):
    """The fewest correct digits among the values, and among the standard errors."""
    text = (outside_data("nist") / f"{name}.dat").read_text()
    response, expression = re.search(
        r"(log\[y\]|y) *= (.*?)\+\s+e\s", text.partition("Model:")[2], re.S
    ).groups()
    rows = {
        m[0]: list(map(float, m[1].split()))
        for m in re.findall(r"^\s+(b\d+) =((?: +\S+){4})\s*$", text, re.M)
    }
    (folder / "data.txt").write_text(text.rpartition("Data:")[2])
    brackets = str.maketrans("[]", "()")
    config = {
        "form": {"expression": expression.translate(brackets)},
        "dataset": {"file": folder / "data.txt", "value": response.translate(brackets)},
        "parameters": {b: {"start": row[start]} for b, row in rows.items()},
    }
    found = uegfit.run(config, out=folder, posterior=False, plots=False).parameters
    errors = [
        [found[b].value / row[2] - 1, (found[b].stderr or 0) / row[3] - 1]
        for b, row in rows.items()
    ]
    return -np.log10(np.maximum(np.abs(errors).max(axis=0), 1e-11))
