"""Energy units. Every conversion in the package goes through `factor`."""

from uegfit.errors import InputError, quoted, suggest

EV_PER_HARTREE = 27.211386245988
METRES_PER_BOHR = 5.29177210903e-11

PER_HARTREE = {
    "Ha": 1.0,
    "mHa": 1e3,
    "Ry": 2.0,
    "mRy": 2e3,
    "eV": EV_PER_HARTREE,
    "meV": 1e3 * EV_PER_HARTREE,
}
_SPELLED = {"hartree": "Ha", "eh": "Ha", "rydberg": "Ry", "ryd": "Ry", "electronvolt": "eV"}
_SPELLINGS = {
    **{unit.lower(): unit for unit in PER_HARTREE},
    **{word + plural: unit for word, unit in _SPELLED.items() for plural in ("", "s")},
    **{
        milli + word + plural: "m" + unit
        for word, unit in _SPELLED.items()
        for milli in ("m", "milli")
        for plural in ("", "s")
    },
}


def unit_named(text: str) -> str:
    """The symbol of a unit written in any letter case, or spelled out."""
    key = "".join(letter for letter in text.lower() if letter not in " -_")
    if key not in _SPELLINGS:
        raise InputError(f"unknown unit {quoted(text)}. {suggest(text, PER_HARTREE)}")
    return _SPELLINGS[key]


def factor(source: str | None, target: str | None) -> float:
    """What to multiply by to go from one unit to the other; 1 for numbers without a unit."""
    return PER_HARTREE[target] / PER_HARTREE[source] if source and target else 1.0
