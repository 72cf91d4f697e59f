"""`uegfit search`: generate forms, screen them, and give the best of each size a full run."""

import shutil
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from uegfit import catalog
from uegfit.checks.data import check_data
from uegfit.discovery.front import as_config, pareto
from uegfit.discovery.rounds import explore
from uegfit.discovery.screen import Screened, size_of
from uegfit.errors import InputError
from uegfit.execution.executor import Executor, executor
from uegfit.gas.units import factor
from uegfit.inputs.config import Overrides, read_experiment, read_model
from uegfit.inputs.document import ConfigLike, dump, read_document
from uegfit.inputs.resolved import input_files, resolved_config
from uegfit.inputs.search_config import Search, read_search
from uegfit.outputs.folders import PathLike, write_file
from uegfit.outputs.resumable import fingerprint, resumable
from uegfit.outputs.search_files import Published, front_table, search_files, tally
from uegfit.outputs.tables import Table
from uegfit.outputs.terminal import progress_bar
from uegfit.results import Notice, RunResult, SearchResult, Winner
from uegfit.workflows.batch import WORKER_IMPORTS, run_all

_FLAWS = {"undefined", "diverges", "overflows", "positive", "not_monotonic", "jump", "no_series"}
_FLAWS |= {"degenerate", "pin_lost", "fit_not_converged", "at_bound"}
_SHARED = ("dataset", "holdout", "limits", "unit", "errors", "posterior")
_PUBLISHED_SHOWN = 6


def search(
    config: ConfigLike,
    *,
    out: PathLike = "runs",
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float = 900,
    seed: int | None = None,
    posterior: bool = True,
    plots: bool = True,
    pdf: bool = False,
) -> SearchResult:
    """Search for forms. An interrupted search resumes when it is called again."""
    document = read_document(config)
    with executor(jobs, scheduler, timeout, WORKER_IMPORTS) as pool:
        task = read_search(document, Overrides(seed, posterior))
        inputs = input_files(task.base)
        job = fingerprint([plots, pdf, task.spec, task.grammar.rules, inputs])
        with resumable(Path(out), task.base.name, job) as folder:
            data = {name: text for name, text in inputs.items() if name.endswith(".csv")}
            _write(folder, {"config.yaml": document.as_given(), **data})
            with progress_bar("screening") as report:
                outcomes = explore(task, pool, folder / "screened", report)
            front, rejected = _confirmed(task, outcomes, pool, folder, plots, pdf)
            dropped = Counter(
                [
                    *(o for o in outcomes if isinstance(o, str)),
                    *["failed the full check"] * rejected,
                ]
            )
            result = SearchResult(
                name=task.base.name,
                unit=task.goal.unit,
                tried=len(outcomes),
                dropped=dict(dropped.most_common()),
                front=front,
                warnings=_warnings(task, front, dropped),
                folder=folder,
            )
            _write(folder, search_files(result, _published(task), plots, pdf))
    shutil.rmtree(folder / "screened", ignore_errors=True)
    return result


def overview(result: SearchResult) -> list[Table | str]:
    return [front_table(result), tally(result), f"Report: {result.folder}/report.html"]


def _write(folder: Path, files: dict[str, str | bytes]) -> None:
    for name, content in files.items():
        write_file(folder / name, content)


def _confirmed(
    task: Search,
    outcomes: Sequence[Screened | str],
    pool: Executor,
    folder: Path,
    plots: bool,
    pdf: bool,
) -> tuple[list[Winner], int]:
    """Run the front in full. Whoever fails leaves it, and those behind move up."""
    alive = {folder / f"form-{n}": o for n, o in enumerate(outcomes, 1) if isinstance(o, Screened)}
    shared = {key: value for key, value in resolved_config(task.base).items() if key in _SHARED}
    runs: dict[Path, RunResult] = {}
    floor, total = 1e-9 * float(np.abs(task.goal.observed).max()), len(alive)
    with progress_bar("running the winners") as report:
        while True:
            best = {winner.expression for winner in pareto(alive.values(), floor)}
            front = [place for place, candidate in alive.items() if candidate.expression in best]
            if all(place in runs for place in front):
                break
            experiments = {}
            for place in (place for place in front if place not in runs):
                write_file(
                    place.with_suffix(".yaml"), dump(as_config(alive[place], place.name, shared))
                )
                try:
                    experiments[place] = read_experiment(
                        read_document(place.with_suffix(".yaml")), Overrides()
                    )
                except InputError:
                    del alive[place]
            for place, run in run_all(pool, experiments, plots, pdf):
                if isinstance(run, str) or _FLAWS & {warning.code for warning in run.warnings}:
                    del alive[place]
                else:
                    runs[place] = run
                report(len(runs), len(front))
    for config in (c for c in folder.glob("form-*.yaml") if c.with_suffix("") not in front):
        config.unlink()
        shutil.rmtree(config.with_suffix(""), ignore_errors=True)
    winners = [_winner(alive[place], runs[place], place) for place in front]
    return sorted(winners, key=lambda w: (w.n_free, w.size)), total - len(alive)


def _winner(screened: Screened, run: RunResult, place: Path) -> Winner:
    return Winner(
        name=run.name,
        expression=screened.expression,
        unit=run.unit or "Ha",
        parameters={name: run.parameters[name].value for name in screened.values},
        size=screened.size,
        **run.fit.model_dump(include={"n_free", "sigma", "loo_rms", "holdout_rms"}),
        converged=run.ok,
        config=place.with_suffix(".yaml"),
        folder=place,
    )


def _published(task: Search) -> Published:
    goal, rivals = task.goal, []
    for model in map(read_model, catalog.forms()):
        if model.zeta in (None, goal.zeta) and not model.warm:
            values = factor("Ha", goal.unit) * model.values("correlation", goal.rs, goal.zeta)
            rms = float(np.sqrt(np.mean((values - goal.observed) ** 2)))
            rivals += [(model.name, size_of(model.energy.cold_correlation(goal.zeta)), rms)] * bool(
                rms > 0
            )
    distinct = {f"{rms:.2e}": (name, size, rms) for name, size, rms in reversed(rivals)}
    return sorted(distinct.values(), key=lambda rival: rival[2])[:_PUBLISHED_SHOWN]


def _warnings(task: Search, front: Sequence[Winner], dropped: Counter[str]) -> list[Notice]:
    warnings = [*task.base.warnings, *check_data(task.base.declared)]
    for reason in (reason for reason in dropped if reason.startswith("lost")):
        warnings.append(
            Notice(code="candidates_lost", message=f"{dropped[reason]} forms were {reason}")
        )
    if not front:
        message = "No form passed. Raise `candidates` or `max_free`, or widen the grammar."
        warnings.append(Notice(code="empty_front", message=message))
    return warnings
