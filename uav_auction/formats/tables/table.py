"""Tables as spreadsheets save them: CSV in any dialect, or xlsx; or as JSON."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import NamedTuple

from uav_auction.formats.parsing.keys import Key
from uav_auction.formats.parsing.limits import MAX_TABLE_BYTES, MAX_TABLE_COLUMNS, MAX_TABLE_ROWS
from uav_auction.formats.parsing.problems import Place, Problems, likeliest, quoted
from uav_auction.formats.parsing.scalars import StoredNumber, parse_quantity, readings, squash, trim
from uav_auction.formats.parsing.text import decode, read_bytes, require_within
from uav_auction.formats.parsing.units import split_unit
from uav_auction.formats.tables.json_table import json_lines
from uav_auction.formats.tables.totals import is_total_label, total_rows

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_ROWS = 50
_MARK_SAMPLE_ROWS = 2000
_SAMPLE_ROWS = 50

Line = tuple[int, list[str]]  # its number and its cells
_Score = tuple[int, int]  # of a header: the columns that it names, and its words


class Row(NamedTuple):
    line: int
    cells: dict[str, str]  # by column name; an empty cell is absent


@dataclass(frozen=True, slots=True)
class Table:
    place: Place  # of the header
    headings: Mapping[str, str]  # as the file spells them, by column name
    others: tuple[str, ...]  # headings that are no known column
    samples: Mapping[str, Sequence[str]]  # the first cells of each of those
    rows: Sequence[Row]
    decimal_mark: str

    def mark_of(self, cell: str) -> str:
        """The decimal mark of a cell, as `parse_number` takes it."""
        return "." if isinstance(cell, StoredNumber) else self.decimal_mark

    def cell_place(self, row: Row, column: str) -> Place:
        return Place(self.place.file, row.line, self.headings.get(column, column))

    def number(self, row: Row, column: str, problems: Problems, **bounds: float) -> float | None:
        """A finite number within `bounds` (above, at_least, below, at_most); else a problem."""
        key = Key(column, column, float, **bounds)  # type: ignore[arg-type]
        try:
            text = row.cells[column]
            number = parse_quantity(text, key, self.mark_of(text))
            if objection := key.objection(number):
                raise ValueError(f"{objection}, not {text[:60]}")
        except KeyError:
            problems.add(self.cell_place(row, column), "is empty")
        except ValueError as error:
            problems.add(self.cell_place(row, column), str(error))
        else:
            return number
        return None

    def require(self, columns: Iterable[str], problems: Problems) -> bool:
        """Whether all these columns are there. Each that is not is a problem."""
        missing = [column for column in columns if column not in self.headings]
        for column in missing:
            likely = likeliest(column, self.others, 0.7)
            advice = f"; is {quoted(likely)} meant to be it?" if likely else ""
            problems.add(self.place, f"the column '{column}' is missing{advice}")
        return not missing


def read_table(
    path: Path,
    columns: Mapping[str, Iterable[str]],
    problems: Problems,
    *,
    encoding: str = "",
) -> Table:
    """`columns` gives each wanted column's other spellings; case and punctuation never count.

    Raises InputError if the file is no such table; faults of single rows go to `problems`.
    """
    return next(
        read_batches(path, columns, problems, encoding, MAX_TABLE_BYTES, MAX_TABLE_ROWS, None)
    )


def read_batches(
    path: Path,
    columns: Mapping[str, Iterable[str]],
    problems: Problems,
    encoding: str,
    max_bytes: int,
    max_rows: int,
    batch_rows: int | None,
) -> Iterator[Table]:
    """`read_table` in pieces, for a table whose cells would not fit in memory all at once."""
    names = {squash(each): name for name, others in columns.items() for each in others}
    names |= {squash(name): name for name in columns}
    place = Place(str(path))
    require_within(path, max_bytes, max_rows)
    lines, delimiter = _lines(read_bytes(path, max_bytes), names, encoding, max_rows, place)
    head = list(islice(lines, _HEADER_WITHIN_ROWS))
    score, index = _find_header(head, names)
    if not any(score):
        found = "no row is a header" if head else "the table is empty"
        raise place.error(f"{found}; expected columns such as {', '.join(islice(columns, 12))}")
    rest = chain(head[index + 1 :], lines)
    yield _tabulate(
        [*head[: index + 1], *islice(rest, batch_rows)], index, names, delimiter, place, problems
    )
    while batch := list(islice(rest, batch_rows)):
        yield _tabulate([head[index], *batch], 0, names, delimiter, place, problems)


def _lines(
    data: bytes, names: Mapping[str, str], encoding: str, max_rows: int, place: Place
) -> tuple[Iterator[Line], str]:
    """With the delimiter; a workbook and JSON have none."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from uav_auction.formats.tables.workbook import read_sheets

        return iter(_best_sheet(read_sheets(data, place, max_rows), names, place)), ""
    text = decode(data, place.file, encoding)
    if (records := json_lines(text, place, max_rows)) is not None:
        return iter(records), ""
    delimiter = max(_DELIMITERS, key=lambda each: _fit(text, each, names, place))
    return _split(text, delimiter, place), delimiter


def _split(text: str, delimiter: str, place: Place) -> Iterator[Line]:
    """The rows that are not empty."""
    source = (
        found[0] for found in re.finditer(r".*\n|.+", text)
    )  # StringIO takes 4 bytes a letter.
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    line, strip = 1, str.strip if text.isascii() else trim
    try:
        for cells in reader:
            if any(cells) and any(cells := list(map(strip, cells))):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise place._replace(line=line).error("a cell is too long; is a quote left open?") from None


def _fit(text: str, delimiter: str, names: Mapping[str, str], place: Place) -> _Score:
    head = list(islice(_split(text[:100_000], delimiter, place), _HEADER_WITHIN_ROWS))
    return _find_header(head, names)[0]


def _find_header(lines: Sequence[Line], names: Mapping[str, str]) -> tuple[_Score, int]:
    """The likeliest header's score and index. One that names no column is a row of words."""
    scores = []
    for _, cells in lines[:_HEADER_WITHIN_ROWS]:
        cells = [cell for cell in cells[:MAX_TABLE_COLUMNS] if cell]
        named = len({names.get(squash(cell)) for cell in cells} - {None})
        is_wordy = len(cells) > 1 and not named and not any(map(readings, cells))
        scores.append((named, len(cells) * is_wordy))
    return (max(scores), scores.index(max(scores))) if scores else ((0, 0), 0)


def _best_sheet(
    sheets: dict[str, list[Line]], names: Mapping[str, str], place: Place
) -> list[Line]:
    scores = {title: _find_header(lines, names)[0] for title, lines in sheets.items()}
    top = max(scores.values(), default=(0, 0))
    fitting = [title for title, score in scores.items() if score[0] > top[0] / 2 or score == top]
    fitting = fitting if top[0] else fitting[:1]
    if len(fitting) > 1:
        raise place.error(f"the sheets {', '.join(map(quoted, fitting))} all fit; keep one")
    return sheets[fitting[0]] if fitting else []


def _tabulate(
    lines: list[Line],
    header_index: int,
    names: Mapping[str, str],
    delimiter: str,
    place: Place,
    problems: Problems,
) -> Table:
    header_line, header = lines[header_index]
    place = place._replace(line=header_line)
    if any(header[MAX_TABLE_COLUMNS:]):
        raise place.error(f"too many columns: the limit is {MAX_TABLE_COLUMNS:,}")
    indices: dict[str, int] = {}
    for index, heading in enumerate(header):
        name = names.get(squash(heading))
        if name and indices.setdefault(name, index) != index:
            first = quoted(header[indices[name]])
            problems.add(place, f"repeated column: {first} and {quoted(heading)} are both '{name}'")
    for line, cells in lines[:header_index]:
        numbers = sum(bool(readings(cell)) for cell in cells)
        if numbers >= max(len(indices) / 2, 2) and not is_total_label(cells):
            problems.add(place._replace(line=line), "a row of values lies above the header")
    body = [
        (line, cells)
        for line, cells in lines[header_index + 1 :]
        if cells != header and not _is_comment(cells)
    ]
    if totals := set(total_rows([cells for _, cells in body], indices.values())):
        more = f" (and {len(totals) - 1} more)" if len(totals) > 1 else ""
        place._replace(line=body[min(totals)][0]).warn(f"a row of totals is passed over{more}")
        body = [each for index, each in enumerate(body) if index not in totals]
    body = _aligned(body, header, delimiter, place, problems)
    rows = [
        Row(line, {name: cells[at] for name, at in indices.items() if cells[at]})
        for line, cells in body
    ]
    others = {each: at for at, each in enumerate(header) if each and squash(each) not in names}
    return Table(
        place=place,
        headings={name: header[index] for name, index in indices.items()},
        others=tuple(others),
        samples={
            each: [cells[at] for _, cells in body[:_SAMPLE_ROWS] if cells[at]]
            for each, at in others.items()
        },
        rows=rows,
        decimal_mark=_decimal_mark(rows, delimiter),
    )


def _is_comment(cells: list[str]) -> bool:
    """An order number such as #1001 is no comment, as it has numbers beside it."""
    return cells[0].startswith("#") and not any(readings(cell) for cell in cells[1:])


def _aligned(
    body: list[Line], header: list[str], delimiter: str, place: Place, problems: Problems
) -> list[Line]:
    """The rows whose cells surely lie under their headings, each as wide as the header."""
    width = max(index for index, heading in enumerate(header) if heading) + 1
    ragged = len({len(cells) for _, cells in body}) > 1
    unnamed = [index for index in range(width) if not header[index]]
    aligned, short, long, unheaded = [], [], [], []
    is_plain = not unnamed and len(header) == width
    for line, cells in body:
        if is_plain and len(cells) == width and "\n" not in "".join(cells):
            aligned.append((line, cells))
            continue
        # A decimal comma without quotes pushes each later cell into the next column.
        maybe_split = (
            delimiter == ","
            and (len(cells) > len(header) or any(cells[width:]))
            and any(a.lstrip("-").isdigit() and b.isdigit() for a, b in pairwise(cells))
        )
        spills = delimiter and any(cells[len(header) :])
        if spills or (maybe_split and (ragged or any(cells[width:]))):
            advice = "; put quotes round a value that holds a comma" if delimiter == "," else ""
            cause = f"{len(cells)} cells, but the header has {width}{advice}"
            problems.add(place._replace(line=line), cause)
        elif delimiter and any("\n" in c and c.count(delimiter) >= width - 1 for c in cells):
            cause = "a quoted cell takes in the rows below; is a quote left open?"
            problems.add(place._replace(line=line), cause)
        else:
            if delimiter and len(cells) < width:
                short.append(line)
            if maybe_split:
                long.append(line)
            cells.extend([""] * (width - len(cells)))
            if any(cells[width:]) or any(cells[index] for index in unnamed):
                unheaded.append(line)
            aligned.append((line, cells))
    for lines, cause in (
        (short, "fewer cells than the header; the last columns are taken as empty"),
        (long, "more cells than the header; if a number has a decimal comma, put it in quotes"),
        (unheaded, "a cell under no heading is not used"),
    ):
        if lines:
            more = f" (and in {len(lines) - 1} more rows)" if len(lines) > 1 else ""
            place._replace(line=lines[0]).warn(cause + more)
    return aligned


def _decimal_mark(rows: Sequence[Row], delimiter: str) -> str:
    """The mark that the cells which can be read in only one way agree on."""
    marks: set[str] = set()
    for row in rows[:_MARK_SAMPLE_ROWS]:
        for name, text in row.cells.items():
            if name != "id" and type(text) is str and not text.isdigit():
                found = readings(split_unit(text)[0])
                marks.update(found if len(found) == 1 else ())
    if len(marks) == 1:
        return marks.pop()
    return "" if delimiter == "," and not marks else "?"
