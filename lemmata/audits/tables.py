"""Read a table as it is printed into the cells that are to be checked."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from sympy import Expr, Rational, Symbol

from lemmata.audits.places import Values, parameter, read_value
from lemmata.findings.result import PrintedTable
from lemmata.judge.digits import PrintedNumber, read_number
from lemmata_numeric.errors import InputError

if TYPE_CHECKING:
    from lemmata.paper.paper import Paper

BLANKS = ("", "-", "–", "—")


@dataclass(frozen=True)
class PrintedCell:
    """One printed number, what it should be, and the parameters that its row sets."""

    number: PrintedNumber
    reference: Any
    from_printed: Any = None
    part: str | None = None
    row: int | None = None
    column: int | None = None
    values: Values = field(default_factory=dict)
    texts: dict[Symbol, str] = field(default_factory=dict)


def read_table(label: str, text: str, caption: str) -> PrintedTable:
    """Split text into a header and rows, at `|` or else at tabs. A Markdown table will do."""
    if not isinstance(text, str):
        raise InputError("give the table as text: a header line, then one line for each row")
    lines = [line for line in text.splitlines() if not re.fullmatch(r"[\s|:]*(---[-\s|:]*)?", line)]
    if len(lines) < 2:
        raise InputError("the table needs a header line and at least one row")
    if all(re.fullmatch(r"\s*\|.*\|\s*", line) for line in lines):
        lines = [line.strip()[1:-1] for line in lines]
    separator = r"(?<!\\)\|" if "|" in lines[0] else "\t"
    header, *rows = (tuple(cell.strip() for cell in re.split(separator, line)) for line in lines)
    for count, row in enumerate(rows, start=1):
        if any(row[len(header) :]):
            raise InputError(f"row {count} has {len(row)} cells, but the header has {len(header)}")
    return PrintedTable(
        label, header, tuple((row + ("",) * len(header))[: len(header)] for row in rows), caption
    )


def read_cells(
    table: PrintedTable,
    given: Sequence[Any],
    columns: Sequence[tuple[Any, Any]],
    context: "Paper",
    decimal: str,
    digits: int | None,
) -> list[PrintedCell]:
    """Return the cells of each column that has a reference. `columns` pairs it with its `from_printed`."""
    cells = []
    for index, row in enumerate(table.rows):
        try:
            texts = _settings(row, given)
            values = {name: read_value(text, context, decimal) for name, text in texts.items()}
            for place, (reference, from_printed) in enumerate(columns, start=len(given)):
                if reference is not None and row[place] not in BLANKS:
                    number = read_number(row[place], decimal, digits)
                    part = f"{_row_name(table, index, given)}, {_plain(table.header[place]) or place + 1}"
                    cells.append(
                        PrintedCell(number, reference, from_printed, part, index, place, values, texts)
                    )
        except InputError as error:
            raise InputError(f"row {index + 1}: {error}") from None
    if not cells:
        raise InputError("no cell has both a number and a reference")
    return cells


def printed_values(table: PrintedTable, decimal: str) -> dict[tuple[str, int], Expr]:
    """Return every number in the table, by its column's header and its row."""
    values = {}
    for index, row in enumerate(table.rows):
        for header, text in zip(table.header, row, strict=True):
            try:
                values[header, index] = Rational(read_number(text, decimal).value)
            except InputError:
                continue
    return values


def _settings(row: Sequence[str], given: Sequence[Any]) -> dict[Symbol, str]:
    texts = {}
    for name, text in zip(given, row, strict=False):
        if name is not None:
            texts[parameter(name)] = text
        elif found := re.fullmatch(r"([^=\s]+)\s*=\s*([-+.,/%\d]+)", text.replace("$", "")):
            texts[parameter(found[1])] = found[2]
    return texts


def _row_name(table: PrintedTable, index: int, given: Sequence[Any]) -> str:
    cells = zip(given, table.header, table.rows[index], strict=False)
    name = ", ".join(text if sets is None else f"{header} = {text}" for sets, header, text in cells if text)
    repeated = [row[: len(given)] for row in table.rows].count(table.rows[index][: len(given)]) > 1
    return _plain(f"row {index + 1}" if repeated or not name else name)


def _plain(text: str) -> str:
    return text.replace("$", "")
