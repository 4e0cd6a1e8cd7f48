"""Reads a scenario file."""

import dataclasses
import math
import os
import re
import unicodedata
from functools import partial
from pathlib import Path
from typing import Any

from uav_auction.formats.parsing.clock import Clock
from uav_auction.formats.parsing.document import Node, parse_yaml
from uav_auction.formats.parsing.json_document import parse_json
from uav_auction.formats.parsing.keys import Key, keys_of
from uav_auction.formats.parsing.limits import MAX_SCENARIO_BYTES
from uav_auction.formats.parsing.points import Points
from uav_auction.formats.parsing.problems import Place, Problems, printable, quoted
from uav_auction.formats.parsing.scalars import trim
from uav_auction.formats.parsing.sections import SectionReader
from uav_auction.formats.parsing.text import decode, is_code_page, read_bytes
from uav_auction.formats.scenario.consistency import report_inconsistencies
from uav_auction.formats.tables.layout import PARTS, Layout
from uav_auction.formats.tables.task_table import read_task_table
from uav_auction.model.airframe import UavType
from uav_auction.model.scenario import NamedPlace, Scenario, Station
from uav_auction.model.separation import SAME_PLACE_M, Separation
from uav_auction.model.task import Task

FORMAT = 2  # Format 1 differs only in keeping no UAVs apart unless it has `separation`.

# Keys that say how to read the others, and so are no part of the model.
READING_KEYS = {
    "format": Key("format", "", int, "The version of this file format.", FORMAT),
    "start": Key("start", "", str, "The date and time at 0 s; allows clock times.", ""),
    "encoding": Key(
        "encoding", "", str, "Code page of this file and those it names, if not Unicode.", ""
    ),
}
_DECLARED_ENCODING = re.compile(rb"""\bencoding"?[ ]*:[ ]*["']?([\w-]{1,40})""")


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read YAML or JSON. Raises InputError with every cause, each with its file and line."""
    path = Path(path)
    data = read_bytes(path, MAX_SCENARIO_BYTES)
    declared = _DECLARED_ENCODING.search(data)
    encoding = declared[1].decode() if declared else ""
    return parse_scenario(decode(data, str(path), encoding * is_code_page(encoding)), path)


def parse_scenario(text: str, path: Path, *, is_stored: bool = False) -> Scenario:
    """Read `text` as if it stood in the file `path`, which need not exist.

    One that `is_stored` was written by a run, which had already settled what each time means.
    """
    problems = Problems()
    place = Place(str(path))
    is_json = path.suffix.lower() == ".json"
    root = (parse_json if is_json else parse_yaml)(text, place.file, problems)
    if not isinstance(root.value, dict):
        raise place.error(
            f"not a scenario: expected keys such as `types` and `uavs`, found {root.description}"
        )
    entries = {name: node for name, node in root.value.items() if name != "$schema"}
    reader = SectionReader(problems, Points(), path.parent)
    reader.is_stored = is_stored
    version = _read_format(reader, entries, place)
    meant = reader.report_unknown(entries, [*READING_KEYS, *keys_of(Scenario)], place)
    start = _read_start(reader, entries, place)
    encoding = _read_encoding(reader, entries, place)
    reader.read_tasks = partial(_read_table, reader, encoding)
    names = _note_places(reader, entries, place)
    given: dict[str, Any] = {"places": ()}
    if "types" in entries:
        given["types"] = _read_types(reader, entries["types"], place)
    apart = _read_separation(reader, entries, place, by_default=version != 1)
    scenario = reader.build(Scenario, entries, place._replace(line=root.line), given, meant)
    places = [(name, reader.named_point(name, reader.places[name][1])) for name in names]
    for entry in reader.entries[Station]:
        at = dict(places).get(entry.values.get("id", ""))
        if at is not None and math.dist(at, entry.values.get("at", at)) > SAME_PLACE_M:
            problems.add(entry.places["id"], "a place elsewhere has this name too")
    report_inconsistencies(reader.entries, problems)
    reader.points.report_strays(problems)
    problems.raise_if_any()
    assert isinstance(scenario, Scenario)
    name = scenario.name or printable(path.stem)
    if scenario.map and not scenario.map.encoding:
        scenario = dataclasses.replace(
            scenario, map=dataclasses.replace(scenario.map, encoding=encoding)
        )
    separation = scenario.separation or (Separation() if apart else None)
    scenario = dataclasses.replace(
        scenario,
        name=name,
        places=tuple(NamedPlace(name, at) for name, at in places if at is not None),
        separation=separation,
        frame=reader.points.frame,
        start=start,
    )
    if not is_stored and (cause := scenario.contested_end):
        raise place.child("uavs", entries["uavs"].line).error(cause)
    return scenario


def _reading_key(reader: SectionReader, entries: dict[str, Node], name: str, place: Place) -> Any:
    node, key = entries.get(name), READING_KEYS[name]
    if node is None or node.value is None:
        return key.default
    return reader.value(key, key.type, node, place.child(name, node.line))


def _read_format(reader: SectionReader, entries: dict[str, Node], place: Place) -> int:
    version: int | None = _reading_key(reader, entries, "format", place)
    if version not in (1, FORMAT, None):
        # The other keys of an unknown format would only give misleading causes.
        raise place.child("format", entries["format"].line).error(
            f"this release reads formats 1 and {FORMAT}, not {version}"
        )
    return version or FORMAT


def _read_separation(
    reader: SectionReader, entries: dict[str, Node], place: Place, *, by_default: bool
) -> bool:
    """Whether UAVs are kept apart. A flag in place of the section is taken out of `entries`."""
    node = entries.get("separation")
    if node is None or not isinstance(node.value, str) or not node.value:
        return by_default
    del entries["separation"]
    return bool(reader.value(Key("", "", bool), bool, node, place.child("separation", node.line)))


def _read_start(reader: SectionReader, entries: dict[str, Node], place: Place) -> str:
    text = _reading_key(reader, entries, "start", place)
    try:
        reader.clock = Clock.starting(text) if text else None
    except ValueError as error:
        reader.problems.add(place.child("start", entries["start"].line), str(error))
    reader.clock_is_broken = text != "" and reader.clock is None
    return text or ""


def _read_encoding(reader: SectionReader, entries: dict[str, Node], place: Place) -> str:
    name: str = _reading_key(reader, entries, "encoding", place) or ""
    if not name or is_code_page(name):
        return name
    cause = f"{quoted(name)} is not a code page such as cp1250 or shift_jis"
    reader.problems.add(place.child("encoding", entries["encoding"].line), cause)
    return ""


def _read_types(reader: SectionReader, node: Node, place: Place) -> tuple[Any, ...] | None:
    place = place.child("types", node.line)
    entries = reader.mapping(node, place)
    if entries is None:
        return None
    reader.types = {}
    for text, each in entries.items():
        where = place.child(text[:60], each.line)
        name = reader.value(Key("", "", str), str, Node(text), where)
        if name in reader.types:
            reader.problems.add(where, f"repeated type {quoted(name)}")
        reader.types[name or text] = reader.section(UavType, each, where, name=name)
    return tuple(reader.types.values())


def _note_places(reader: SectionReader, entries: dict[str, Node], place: Place) -> list[str]:
    """Tells the reader what each name stands for. Returns those of `places`."""
    node, section = entries.get("places", Node(None)), place.child("places")
    for text, each in ((node.value is not None and reader.mapping(node, section)) or {}).items():
        where = section.child(text[:60], each.line)
        if name := reader.value(Key("", "", str), str, Node(text), where):
            reader.places[name] = each, where
    names, stations = list(reader.places), entries.get("stations", Node(None)).value
    for index, station in enumerate(stations if isinstance(stations, list) else ()):
        keys = station.value if isinstance(station.value, dict) else {}
        if not (name := _name_in(keys.get("id"))) or "at" not in keys:
            continue
        at, where = keys["at"], place.child("stations").child(index).child("at", keys["at"].line)
        if isinstance(at.value, dict):
            reader.places.setdefault(name, (at, where))
        elif _name_in(at) in names:
            reader.places.setdefault(name, reader.places[_name_in(at)])
    return names


def _name_in(node: Node | None) -> str:
    text = node.value if node and isinstance(node.value, str) else ""
    return unicodedata.normalize("NFC", trim(text))


def _read_table(
    reader: SectionReader, encoding: str, node: Node, place: Place
) -> tuple[Task, ...] | None:
    """`tasks` names a table, alone or as `file` beside its layout. Raises ValueError."""
    entries = node.value if isinstance(node.value, dict) else {"file": node}
    if not (file := _name_in(entries.get("file"))):
        raise ValueError("expected a list of tasks, a table's name, or `file` with that name")
    before = len(reader.problems)
    reader.report_unknown(entries, ["file", *PARTS], place)
    parts = {
        part: reader.mapping(each, place.child(part, each.line)) or {}
        for part, each in entries.items()
        if part in PARTS and each.value is not None
    }
    if len(reader.problems) > before:
        return None
    path = reader.file(trim(str(entries["file"].value)))
    return read_task_table(path, reader, encoding, Layout(place, file, parts))
