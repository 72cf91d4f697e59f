"""Find the header and the data in a grid, and read its columns as numbers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from uegfit import caps
from uegfit.arrays import Array
from uegfit.errors import InputError, listed, quoted
from uegfit.inputs.cells import could_be_thousands, is_numeric, read_number
from uegfit.inputs.grid import SEPARATORS, Grid, Row, split, too_many_rows
from uegfit.inputs.headers import Heading, is_energy_unit, matches, read_heading

_FACT = re.compile(r"(units?|quantity|citation|note|read in)\s*[:=]\s*(.*)", re.IGNORECASE)
_PLAIN_UNITS = ("", "-", "bohr", "a.u.", "au", "a0")
_FAULTS_SHOWN = 10


@dataclass(frozen=True)
class Table:
    grid: Grid
    headings: list[Heading]
    header_line: int
    rows: list[Row]
    facts: list[tuple[str, str]]
    remarks: list[str]

    def fact(self, key: str) -> list[str]:
        """The values of the `# key: value` lines."""
        return list(dict.fromkeys(value for name, value in self.facts if name == key))

    def texts(self, index: int) -> list[str]:
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]

    def numbers(self, index: int) -> tuple[Array, Array | None]:
        """A column's values, and the errors written in its cells if there are any."""
        texts = self.texts(index)
        read = [read_number(text) for text in texts]
        self.refuse([cell is None for cell in read], index, _not_a_number)
        values, errors = zip(*(cell for cell in read if cell), strict=True)
        if all(error is None for error in errors):
            return np.array(values), None
        missing = [error is None for error in errors]
        self.refuse(missing, index, lambda t: f"{quoted(t)} has no error, as others do. Add it.")
        return np.array(values), np.array(errors)

    def refuse(self, bad: Sequence[bool] | Array, index: int, why: Callable[[str], str]) -> None:
        """Name the line, column and cause of each bad cell."""
        rows = np.flatnonzero(bad)
        if rows.size:
            texts, column = self.texts(index), quoted(self.headings[index].text)
            faults = [
                f"{self.grid.place(self.rows[i].line)}, column {column}: {why(texts[i])}"
                for i in rows[:_FAULTS_SHOWN]
            ]
            more = [f"{self.grid.label}: and {rows.size - len(faults)} more such rows."]
            raise InputError(*faults, *more * (rows.size > len(faults)))

    def decimal_mark(self, columns: Sequence[int], declared: str | None) -> str:
        """One mark must serve all the numbers, and must not be readable as grouping thousands."""
        cells = [(i, text) for i in columns for text in self.texts(i)]
        commas = [text for _, text in cells if "," in text]
        points = [text for _, text in cells if "." in text]
        mark = declared or ("," if len(commas) > len(points) else ".")
        sure = declared or self.grid.separator == ";"
        if commas and not points and not sure and all(map(could_be_thousands, commas)):
            index = next(i for i, text in cells if "," in text)
            hint = 'may be a decimal or thousands. Say `decimal: ","`, or remove the commas.'
            self.refuse(["," in t for t in self.texts(index)], index, lambda t: f"{t} {hint}")
        other = "." if mark == "," else ","
        for index in columns if self.grid.separator or declared else ():
            hint = f"has '{other}' where the decimal mark is '{mark}'. Use one mark throughout."
            mixed = [other in text for text in self.texts(index)]
            self.refuse(mixed, index, lambda t, hint=hint: f"{t} {hint}")  # type: ignore[misc]
        return mark


def read_table(grid: Grid, variables: Sequence[str], names: Sequence[str] | None) -> Table:
    """`variables` are the columns that the form needs; `names` replaces the file's header."""
    header, first = _locate(grid, variables)
    rows = [row for row in grid.rows[first:] if row.cells]
    if not rows:
        raise InputError(f"{grid.label} has no rows of numbers. Check that it is the right file.")
    if len(rows) > caps.ROWS:
        raise too_many_rows(grid.label)
    titles = [
        r.line for r in grid.rows[:first] if r.cells and not (header and r.line == header.line)
    ]
    remarks = [f"skipped the title on line {listed(titles)}"] if titles else []
    cells = names or (header.cells if header else _implied(grid, rows[0], variables))
    if not header:
        remarks.append(f"no header, so the columns are {listed(cells)}")
    elif len(rows) > 1 and _is_unit_row(rows[0]):
        units = dict(enumerate(unit.strip("()[]") for unit in rows.pop(0).cells))
        cells = [
            f"{c} ({units[i]})" if units.get(i, "-") not in "-" else c for i, c in enumerate(cells)
        ]
    _check_widths(grid, rows, len(cells))
    found = (_FACT.fullmatch(row.comment) for row in grid.rows if row.comment)
    facts = [(m[1].lower().removesuffix("s"), m[2].strip()) for m in found if m]
    line = header.line if header else rows[0].line
    return Table(grid, [read_heading(cell) for cell in cells], line, rows, facts, remarks)


def _locate(grid: Grid, variables: Sequence[str]) -> tuple[Row | None, int]:
    """The header, and the index of the first row below it. No row of numbers is passed over."""
    wanted = [*variables, *["n"] * ("rs" in variables)] or ["value"]

    def names_a_variable(cells: Sequence[str]) -> bool:
        headings = [read_heading(cell) for cell in cells[: caps.COLUMNS]]
        return any(matches(headings, name) for name in wanted)

    named: int | None = None
    start = len(grid.rows)
    for index, row in enumerate(grid.rows):
        filled = [cell for cell in row.cells if cell]
        numbers = sum(map(is_numeric, filled))
        if not numbers and names_a_variable(filled):
            named = index
        elif numbers and (named is not None or numbers > 1 or is_numeric(filled[0])):
            if numbers == len(filled) or not _header_follows(grid, index, names_a_variable):
                start = index
                break
    if (named is not None and len(grid.rows[named].cells) > 1) or (not variables and named is not None):
        return grid.rows[named], named + 1
    width = len(grid.rows[start].cells) if start < len(grid.rows) else 0
    for row in reversed(grid.rows[:start]):
        for cells in _readings(row):
            if len(cells) == width and names_a_variable(cells):
                return Row(row.line, cells), grid.rows.index(row) + 1
    above = [i for i, row in enumerate(grid.rows[:start]) if row.cells]
    if above and len(grid.rows[above[-1]].cells) == width:
        is_header = not any(map(is_numeric, grid.rows[above[-1]].cells))
        if is_header or grid.separator != " ":
            return grid.rows[above[-1]] if is_header else None, above[-1] + is_header
    return None, start


def _header_follows(grid: Grid, index: int, is_header: Callable[[Sequence[str]], bool]) -> bool:
    """Whether a line of words and numbers is a title, because a header comes before any data."""
    for row in grid.rows[index + 1 : index + 20]:
        numeric = [is_numeric(cell) for cell in row.cells if cell]
        if numeric and not any(numeric) and is_header(row.cells):
            return True
        if sum(numeric) > 1:
            break
    return False


def _readings(row: Row) -> list[tuple[str, ...]]:
    """The ways in which a comment, or a line with other separators, might be a header."""
    text = row.comment or (row.cells[0] if len(row.cells) == 1 else "")
    if not text or _FACT.fullmatch(text):
        return []
    return [split(re.sub(r"^columns?\s*:\s*", "", text, flags=re.I), s) for s in SEPARATORS]


def _implied(grid: Grid, row: Row, variables: Sequence[str]) -> list[str]:
    if len(row.cells) != 2 or len(variables) != 1:
        example = ", ".join([*variables, "value", "error"][: max(len(row.cells), 2)])
        raise InputError(
            f"{grid.place(row.line)}: {len(row.cells)} columns and no header. Add a header line, "
            f"or name them in the config, as in `columns: [{example}]`."
        )
    return [variables[0], "value"]


def _is_unit_row(row: Row) -> bool:
    units = [cell.strip("()[]") for cell in row.cells]
    known = all(is_energy_unit(unit) or unit.lower() in _PLAIN_UNITS for unit in units)
    return known and any(map(is_energy_unit, units))


def _check_widths(grid: Grid, rows: list[Row], width: int) -> None:
    """Between spaces an empty cell leaves no trace, so there a short row is a fault as well."""
    if width > caps.COLUMNS:
        raise InputError(f"{grid.label} has more than {caps.COLUMNS} columns. Remove some.")
    least = width if grid.separator == " " else 0
    wrong = [row for row in rows if not least <= len(row.cells) <= width]
    hint = ", write decimals with a point," if grid.separator == "," else ""
    if wrong:
        raise InputError(
            *(
                f"{grid.place(row.line)}: {len(row.cells)} cells under {width} headings. "
                f"Give each column one cell{hint} and start a remark with #."
                for row in wrong[:_FAULTS_SHOWN]
            )
        )


def _not_a_number(text: str) -> str:
    cause = f"{quoted(text)} is not a finite number" if text else "the cell is empty"
    return f"{cause}. Correct it, or put # before the row."
