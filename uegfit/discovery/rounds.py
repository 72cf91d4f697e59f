"""Spend the budget of candidates: first at random, then in rounds that vary the best so far."""

import json
from collections.abc import Callable, Iterator
from dataclasses import asdict
from itertools import islice
from pathlib import Path

from uegfit.discovery.front import promising
from uegfit.discovery.screen import Screened, screen_all
from uegfit.execution.executor import Executor
from uegfit.inputs.search_config import Search
from uegfit.outputs.folders import write_file

_BATCH = 50
_SHARES = [0.25 + 0.075 * later for later in range(11)]
_PARENTS = 10


def explore(
    search: Search, executor: Executor, store: Path, report: Callable[[float, float], None]
) -> list[Screened | str]:
    """Every candidate's outcome. Batches are saved in `store`, and those found there are kept."""
    spec, candidates = search.spec, search.candidates()
    outcomes: list[Screened | str] = []
    for share in _SHARES:
        parents = promising((o for o in outcomes if isinstance(o, Screened)), _PARENTS)
        fresh = islice(candidates.fresh(parents), round(share * spec.candidates) - len(outcomes))
        files: list[Path] = []
        batches = _unsaved(fresh, store, len(outcomes), files)
        for (file, size), outcome in executor.run(
            screen_all, (((f, len(b)), (search.goal, b)) for f, b in batches)
        ):
            found = outcome.value or [f"lost: {outcome.failure}"] * size
            write_file(file, json.dumps([o if isinstance(o, str) else asdict(o) for o in found]))
            report(int(file.stem) + size, spec.candidates)
        saved = (o for file in files for o in json.loads(file.read_bytes()))
        outcomes += [o if isinstance(o, str) else Screened(**o) for o in saved]
    return outcomes


def _unsaved(
    expressions: Iterator[str], store: Path, first: int, files: list[Path]
) -> Iterator[tuple[Path, list[str]]]:
    """Notes the file of every batch in `files`, and yields the batches that have none yet."""
    while batch := list(islice(expressions, _BATCH)):
        files.append(store / f"{first}.json")
        first += len(batch)
        if not files[-1].exists():
            yield files[-1], batch
