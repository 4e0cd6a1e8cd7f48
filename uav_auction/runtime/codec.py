"""Records as JSON values and back, following their type annotations.

Given the value that came before, only what differs is written: of a dataclass the fields that have
changed, and of a tuple the new items between runs of old ones.
"""

import dataclasses
import math
import types
from collections.abc import Iterable
from enum import Enum
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

from uav_auction.market.records import Record
from uav_auction.model.leg import Leg, with_tasks
from uav_auction.runtime.upgrades import RETIRED, OneParcelMemory

_KINDS = {kind.__name__: kind for kind in get_args(Record)}
_OLD_KINDS = _KINDS | {"Memory": OneParcelMemory}
_CHANGED = "changed"


def entry_of(record: Record, before: Record | None = None) -> list[Any]:
    """`before` is an earlier record of the same kind, which the reader must have too."""
    entry = [type(record).__name__, encode(record, before)]
    return entry if before is None else [*entry, _CHANGED]


def entries_of(records: Iterable[Record], latest: dict[type, Record]) -> list[Any]:
    """Each record as a change of the `latest` of its kind, which it then becomes."""
    entries = []
    for record in records:
        entries.append(entry_of(record, latest.get(type(record))))
        latest[type(record)] = record
    return entries


def record_of(entry: list[Any], latest: dict[type, Record], *, old: bool = False) -> Record:
    """`latest` keeps the last record read of each kind. `old` is for formats 1 and 2."""
    name, data, *changed = entry
    kind = (_OLD_KINDS if old else _KINDS)[name]
    record: Record = decode(kind, data, latest[kind] if changed else None)
    latest[kind] = record
    return record.upgraded() if isinstance(record, OneParcelMemory) else record


def encode(value: object, before: object = None) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)  # JSON has no infinity.
    if isinstance(value, tuple):
        spliced = before and type(before) is tuple and _splice(value, before)
        return spliced or [encode(item) for item in value]
    kind: type = type(value)
    if not (names := _hints(kind)):
        return value
    if before is None:
        return {name: encode(getattr(value, name)) for name in names}
    return {
        name: encode(new, old)
        for name in names
        if (new := getattr(value, name)) is not (old := getattr(before, name)) and new != old
    }


def decode(kind: Any, data: Any, before: Any = None) -> Any:
    """A field that `data` lacks is as `before`, or else has its default: older journals open."""
    origin = get_origin(kind)
    if origin is types.UnionType:
        return None if data is None else decode(get_args(kind)[0], data, before)
    if origin is tuple:
        item_kind = get_args(kind)[0]
        if not isinstance(data, dict):
            return tuple(decode(item_kind, item) for item in data)
        items: list[Any] = []
        for part in data["splice"]:
            new = isinstance(part, dict)
            items += [decode(item_kind, part["new"])] if new else before[slice(*part)]
        return tuple(items)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints, data = _hints(kind), with_tasks(data) if kind is Leg else data
        items_now = ((name, item) for name, item in data.items() if name not in RETIRED)
        fields = {n: decode(hints[n], item, getattr(before, n, None)) for n, item in items_now}
        return kind(**fields) if before is None else dataclasses.replace(before, **fields)
    if issubclass(kind, tuple):
        return kind(*data)
    return kind(data) if kind is float or issubclass(kind, Enum) else data


def _splice(items: tuple[Any, ...], before: tuple[Any, ...]) -> dict[str, Any] | None:
    """None if no item is old. Runs are `[start, stop]` in `before`."""
    parts: list[Any] = []
    places: dict[Any, int] = {}
    following = 0
    for item in items:
        # Most items follow on from their neighbour, and then nothing needs to be hashed.
        if following < len(before) and before[following] is item:
            place = following
        else:
            places = places or {old: index for index, old in enumerate(before)}
            if (place := places.get(item, -1)) < 0:
                parts.append({"new": item})
                continue
        if parts and isinstance(parts[-1], list) and parts[-1][1] == place:
            parts[-1][1] += 1
        else:
            parts.append([place, place + 1])
        following = place + 1
    if not following:
        return None
    return {"splice": [{"new": encode(p["new"])} if isinstance(p, dict) else p for p in parts]}


@cache
def _hints(kind: type) -> dict[str, Any]:
    """Of its fields, if it is a dataclass."""
    if not dataclasses.is_dataclass(kind):
        return {}
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}
