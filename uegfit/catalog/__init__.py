"""Where the published forms, data sets and example configs are."""

from pathlib import Path

_HERE = Path(__file__).parent

PIECES = _HERE / "pieces.yaml"
GRAMMAR = _HERE / "grammar.yaml"
RPA = "rpa"
RPA_DESCRIPTION = "The random-phase approximation, computed from the Lindhard function"


def forms() -> dict[str, Path]:
    return _by_stem(_HERE / "forms", "*.yaml")


def datasets() -> dict[str, Path]:
    return _by_stem(_HERE / "data", "*.csv")


def configs() -> dict[str, Path]:
    """A wheel carries a copy of the checkout's configs/ folder; an editable install uses that."""
    packaged = _HERE / "configs"
    return _by_stem(packaged if packaged.is_dir() else _HERE.parents[1] / "configs", "*.yaml")


def _by_stem(folder: Path, pattern: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob(pattern))}
