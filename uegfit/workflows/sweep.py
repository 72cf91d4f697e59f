"""`uegfit sweep`: many forms on many data sets, ranked."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from uegfit.errors import InputError, listed
from uegfit.execution.executor import executor
from uegfit.inputs.config import Overrides
from uegfit.inputs.document import ConfigLike, read_document
from uegfit.inputs.resolved import input_files
from uegfit.inputs.stored import load
from uegfit.inputs.variants import Variant, read_variants
from uegfit.outputs import leaderboard
from uegfit.outputs.folders import PathLike, slug, write_file
from uegfit.outputs.leaderboard import Entry
from uegfit.outputs.resumable import fingerprint, resumable
from uegfit.outputs.tables import Table
from uegfit.outputs.terminal import progress_bar
from uegfit.results import Notice, SweepResult, SweepRow
from uegfit.workflows.batch import WORKER_IMPORTS, run_all

_ROWS_SHOWN = 30
_PARAMETERS_SHOWN = 14


def sweep(
    *configs: ConfigLike | Sequence[ConfigLike],
    out: PathLike = "runs",
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float = 900,
    seed: int | None = None,
    posterior: bool = True,
    plots: bool = True,
    pdf: bool = False,
) -> SweepResult:
    """Run every variant of the configs. An interrupted sweep resumes when it is called again."""
    documents = [read_document(c) for given in configs for c in _as_list(given)]
    if not documents:
        raise InputError("a sweep needs a config. Give one or more.")
    name = (
        str(documents[0].data.get("name") or documents[0].stem) if len(documents) == 1 else "sweep"
    )
    with executor(jobs, scheduler, timeout, WORKER_IMPORTS) as pool:
        variants = read_variants(documents, Overrides(seed, posterior))
        job = fingerprint(
            (plots, pdf, v.board, v.experiment.original, input_files(v.experiment))
            for v in variants
        )
        with resumable(Path(out), name, job) as folder, progress_bar("sweep") as report:
            places, entries = _places(folder, variants), dict[Path, Entry]()
            for place, outcome in run_all(
                pool, {p: v.experiment for p, v in places.items()}, plots, pdf
            ):
                variant = places[place]
                entries[place] = (
                    _failed(variant, outcome)
                    if isinstance(outcome, str)
                    else leaderboard.entry(outcome, variant.board)
                )
                report(len(entries), len(places))
            return _conclude(name, folder, [entries[place] for place in places], plots, pdf)


def overview(result: SweepResult) -> list[Table | str]:
    blocks: list[Table | str] = []
    for name, rows in leaderboard.boards(result.rows).items():
        more = [f"... and {len(rows) - _ROWS_SHOWN} more."] * (len(rows) > _ROWS_SHOWN)
        blocks += [leaderboard.board_table(name, rows[:_ROWS_SHOWN]), *more, ""]
        folders = sorted(row.folder for row in rows if row.folder)
        if len(folders) <= _PARAMETERS_SHOWN:
            tables = leaderboard.parameter_tables(
                [leaderboard.entry(load(f), name) for f in folders]
            )
            blocks += [b for t in tables if len(t.body) <= _PARAMETERS_SHOWN for b in (t, "")]
    return [*blocks, f"Report: {result.folder}/report.html"]


def _as_list(given: ConfigLike | Sequence[ConfigLike]) -> list[ConfigLike]:
    return [*given] if isinstance(given, Sequence) and not isinstance(given, str) else [given]


def _places(folder: Path, variants: Sequence[Variant]) -> Mapping[Path, Variant]:
    width = max(3, len(str(len(variants))))
    return {
        folder / f"{n:0{width}d}-{slug(v.experiment.name)}": v for n, v in enumerate(variants, 1)
    }


def _failed(variant: Variant, reason: str) -> Entry:
    name = variant.experiment.name
    return Entry(SweepRow(name=name, dataset=variant.board, status="failed", reason=reason), {})


def _conclude(
    name: str, folder: Path, entries: Sequence[Entry], plots: bool, pdf: bool
) -> SweepResult:
    rows = leaderboard.ranked([entry.row for entry in entries])
    warnings = [
        Notice(code="variant_failed", message=f"{row.name} on {row.dataset} failed: {row.reason}")
        for row in rows
        if row.reason
    ]
    if unsettled := [row.name for row in rows if row.converged is False and row.sigma is not None]:
        message = f"Not converged: {listed(unsettled)}. Their reports give the remedy."
        warnings.append(Notice(code="not_converged", message=message))
    shared = (w for e in entries for w in e.data_warnings)
    warnings += list({warning.message: warning for warning in shared}.values())
    result = SweepResult(name=name, rows=rows, warnings=warnings, folder=folder)
    for file, content in leaderboard.sweep_files(result, entries, plots, pdf).items():
        write_file(folder / file, content)
    return result
