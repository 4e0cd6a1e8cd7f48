"""The cells of a table that is written as JSON, as statistical offices' services give them."""

import re

from uav_auction.formats.parsing.json_document import load_json
from uav_auction.formats.parsing.limits import MAX_TABLE_BYTES, MAX_TABLE_COLUMNS
from uav_auction.formats.parsing.problems import Place
from uav_auction.formats.parsing.scalars import StoredNumber, trim

_OPENING = re.compile(r'\s*(\[\s*[\[{\]]|\{\s*")')


def json_lines(text: str, place: Place, max_rows: int) -> list[tuple[int, list[str]]] | None:
    """None if it is no JSON. It is a list of records, or of rows under a header, perhaps inside an
    object. Each record counts as a line."""
    if not _OPENING.match(text):
        return None
    if len(text) > MAX_TABLE_BYTES:
        raise place.error(f"too large for JSON: the limit is {MAX_TABLE_BYTES / 1e6:g} MB; use CSV")
    numbers = dict.fromkeys(("parse_int", "parse_float"), StoredNumber)
    items = load_json(text, place.file, strict=False, **numbers)
    if isinstance(items, dict):
        items = max(
            (each for each in items.values() if isinstance(each, list)), key=len, default=[0]
        )
    if len(items) > max_rows:
        raise place.error(f"too many rows: the limit is {max_rows:,}")
    if all(isinstance(each, list) for each in items):
        return [(line, list(map(_cell, row))) for line, row in enumerate(items, 1) if row]
    if not all(isinstance(each, dict) for each in items):
        raise place.error("expected a list of records, or of rows under a header")
    records = list(map(_flat, items))
    header = list(dict.fromkeys(key for record in records for key in record))
    if len(header) > MAX_TABLE_COLUMNS:
        raise place.error(f"too many columns: the limit is {MAX_TABLE_COLUMNS:,}")
    rows = [[_cell(record.get(key)) for key in header] for record in records]
    return [(line, row) for line, row in enumerate([header, *rows]) if any(row)]


def _flat(record: dict[str, object]) -> dict[str, object]:
    """`pickup: {lat: ..}` is the column `pickup lat`."""
    flat: dict[str, object] = {}
    for key, value in record.items():
        inner = value if isinstance(value, dict) else {"": value}
        flat |= {f"{key} {name}".strip(): each for name, each in inner.items()}
    return flat


def _cell(value: object) -> str:
    if isinstance(value, list):
        return "; ".join(map(str, value))
    return value if isinstance(value, StoredNumber) else "" if value is None else trim(str(value))
