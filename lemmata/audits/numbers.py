"""The statements of an audit file that check printed numbers and tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from lemmata.audits.cells import NumbersEntry
from lemmata.audits.entry import Entry
from lemmata.audits.places import Values, read_values
from lemmata.audits.tables import PrintedCell, read_cells, read_table
from lemmata.judge.digits import read_number
from lemmata_numeric.errors import InputError

if TYPE_CHECKING:
    from lemmata.paper.paper import Paper

Given = Mapping[Any, Any]
Remarks = str | Mapping[str, str] | None


class NumberClaims:
    """The methods `number` and `table` of an audit."""

    if TYPE_CHECKING:
        name: str

        @property
        def context(self) -> Paper: ...

        def add(self, entry: Entry) -> None: ...

    def number(
        self,
        label: str,
        printed: str,
        reference: Any,
        *,
        at: Given | None = None,
        part: str | None = None,
        instead: Given | Sequence[Given] = (),
        from_printed: Callable[[Any], Any] | None = None,
        using: Sequence[str] = (),
        numerical: bool = False,
        among: int = 0,
        digits: int | None = None,
        decimal: str = ".",
        note: str | None = None,
        scan: str | None = None,
    ) -> None:
        """Claim that `reference`, at the values `at`, rounds or truncates to the text `printed`.

        `reference` is an expression, LaTeX, or a callable that gives an expression or an `Estimate`.
        `instead` holds values that the paper may have computed with, in place of those it states.
        `from_printed(printed)` gives the same quantity by the paper's own formulas, those of `using`.
        `among` counts all the figures that are tested from one simulated run of the paper's.
        """
        with _located(label):
            if reference is None:
                raise InputError("the number needs a reference to be compared with")
            cell = PrintedCell(read_number(printed, decimal, digits), reference, _step(from_printed), part)
            shared = self._shared(at, instead, using, numerical, among, note, scan)
        self.add(NumbersEntry(self.name, label, part, cell.number.latex, (cell,), self.context, **shared))

    def table(
        self,
        label: str,
        text: str,
        *,
        columns: Sequence[Any] | Callable[..., Any],
        given: Sequence[Any] = (None,),
        at: Given | None = None,
        instead: Given | Sequence[Given] = (),
        from_printed: Sequence[Callable[[Any], Any] | None] | None = None,
        using: Sequence[str] = (),
        numerical: bool = False,
        among: int = 0,
        digits: int | None = None,
        decimal: str = ".",
        caption: str = "",
        note: Remarks = None,
        scan: Remarks = None,
    ) -> None:
        """Claim each cell of a table, as `number` does one.

        `text` is the table as printed, with `|` between cells. `given` holds the symbol that each
        leading column sets, or None for a column of labels. `columns` holds a reference for each
        other column, or None for one that is not checked; a single callable serves them all.
        """
        with _located(label):
            table = read_table(label, text, caption)
            if not isinstance(given, list | tuple):
                raise InputError("`given` is a list, with one item for each leading column")
            count = len(table.header) - len(given)
            shared_by_all = callable(columns) and not hasattr(columns, "free_symbols")
            references = _each("columns", [columns] * count if shared_by_all else columns, count)
            steps = _each("from_printed", [None] * count if from_printed is None else from_printed, count)
            pairs = list(zip(references, map(_step, steps), strict=True))
            cells = tuple(read_cells(table, given, pairs, self.context, decimal, digits))
            names = {*table.header, *(row[0] for row in table.rows), *(cell.part for cell in cells)}
            for key in (key for each in (note, scan) if isinstance(each, Mapping) for key in each):
                if key not in names:
                    raise InputError(f"a remark is keyed by {key!r}, which is no row, column or cell")
            shared = self._shared(at, instead, using, numerical, among, note, scan)
        self.add(
            NumbersEntry(
                self.name, label, None, "", cells, self.context, table=table, decimal=decimal, **shared
            )
        )

    def _shared(
        self,
        at: Given | None,
        instead: Given | Sequence[Given],
        using: Sequence[str],
        numerical: bool,
        among: int,
        note: Remarks,
        scan: Remarks,
    ) -> dict[str, Any]:
        if not isinstance(among, int) or among < 0:
            raise InputError(f"`among` is a count of figures, not {among!r}")
        others = instead if isinstance(instead, list | tuple) else [instead]
        changes: tuple[Values, ...] = tuple(read_values(each, self.context) for each in others)
        return {
            "at": read_values({} if at is None else at, self.context),
            "instead": changes,
            "using": (using,) if isinstance(using, str) else tuple(using),
            "numerical": numerical,
            "among": among,
            "note": note,
            "scan": scan,
        }


@contextmanager
def _located(label: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _each(name: str, items: Any, count: int) -> Sequence[Any]:
    if not isinstance(items, list | tuple) or len(items) != count:
        raise InputError(f"`{name}` must list one item for each of the {count} columns after the given ones")
    return items


def _step(from_printed: Any) -> Any:
    if from_printed is not None and (not callable(from_printed) or hasattr(from_printed, "free_symbols")):
        raise InputError('`from_printed` is a function such as lambda printed: printed["12"].rhs')
    return from_printed
