"""The errors that users see, and the near-miss hints in them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_LISTED_AT_MOST = 30


class UegfitError(Exception):
    """Anything that uegfit refuses or cannot do; the message names the remedy."""


class InputError(UegfitError, ValueError):
    """Bad input. `faults` holds one message for each thing that is wrong."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class FitError(UegfitError):
    """The input is valid, but the work could not be done or saved."""


class Faults:
    """Collects input errors, so that the user sees all of them at once."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, place: str, message: str) -> None:
        self.found.append(f"{place}: {message}" if place else message)

    @contextmanager
    def at(self, place: str = "") -> Iterator[None]:
        """Record an InputError of the block under `place`, and go on after the block."""
        try:
            yield
        except InputError as error:
            for fault in error.faults:
                self.add(place, fault)

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*dict.fromkeys(self.found))


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name closest to `word`, or else lists the names."""
    names = sorted(known)
    folded = {name.casefold(): name for name in names}
    close = get_close_matches(word[:100].casefold(), folded, n=1, cutoff=0.6)
    if close:
        return f"Did you mean '{folded[close[0]]}'?"
    return f"Choose from: {listed(names, _LISTED_AT_MOST)}." if names else ""


def listed(items: Iterable[object], at_most: int = 8) -> str:
    """The items with commas between them, cut short if there are many."""
    words = [str(item) for item in items]
    more = f" and {len(words) - at_most} more" if len(words) > at_most else ""
    return ", ".join(words[:at_most]) + more


def quoted(text: object, at_most: int = 60) -> str:
    """A user's text for a message: in quotes, with control characters spelled out."""
    shown = str(text)
    return repr(shown if len(shown) <= at_most else shown[:at_most] + "...")
