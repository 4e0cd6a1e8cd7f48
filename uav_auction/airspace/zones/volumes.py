"""The zones that files give near a place, each as prisms on the scenario's plane."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from uav_auction.airspace.geometry.grid import Box, Floats
from uav_auction.airspace.geometry.plane import Plane
from uav_auction.airspace.geometry.polygons import areas_of, widened
from uav_auction.airspace.readers.features import Feature, Features, Part
from uav_auction.airspace.readers.files import Stamp, open_features, stamp
from uav_auction.airspace.readers.placement import Placement
from uav_auction.airspace.zones.heights import Heights, read_heights, unpacked
from uav_auction.airspace.zones.periods import Period, Span, read_periods, unread_times
from uav_auction.airspace.zones.sizes import UNKNOWN_M, Sizes
from uav_auction.formats.parsing.problems import Place
from uav_auction.formats.parsing.scalars import squash
from uav_auction.model.map_settings import MapSettings, each_of

NO_GEOMETRY = "no geometry"  # authorises every zone that has none
MOST_NAMED = 8  # in one message

_AT_ONCE = 2000
_FAR_M = 200e3
_MOST_SEARCHED = 20_000  # features of a layer, for a name that no zone nearby has
_PLACE_IT = (
    "no geometry that can be read, so it could bar nothing; give it one, or if you may fly there, "
    f"list it or '{NO_GEOMETRY}' in map.authorised"
)
_KEYS = {  # The likeliest first.
    "name": (
        "name|title",
        "(zone|area|site|generated)?name(ofarea|en|english)?|txtname",
        "nome?|nombre|naam|navn|namn|nimi|nazwa|nazev|bezeichnung|label",
        ".*name.*|location|facility|installati.*",
    ),
    "identifier": ("identifier", "ident|desig(nator)?|code|(zone|uas)id", "id"),
    "restriction": ("restriction(type)?", "(zone)?type(ofarea|id)?|category|kind|folder"),
}


@dataclass(frozen=True, slots=True, eq=False)
class Zone:
    file: str
    name: str
    identifier: str  # or the name
    restriction: str  # as the file words it
    labels: frozenset[str]  # all by which it can be authorised, as `label` spells them
    periods: tuple[Period, ...]  # none: always
    doubts: tuple[str, ...]
    spans_s: tuple[Span, ...] = ()  # of an operator's closure, in place of periods


@dataclass(frozen=True, slots=True)
class Volume:
    zone: Zone
    shape: shapely.Geometry
    heights: Heights
    lacks: str = ""  # what the file does not say of its extent, with the remedy


def label(text: str) -> str:
    """ED-269 spells it one way, and ED-318 the other."""
    text = unicodedata.normalize("NFC", text).casefold()
    return " ".join(text.replace("authoriz", "authoris").replace("_", " ").split())


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


def open_zone_files(settings: MapSettings, plane: Plane) -> "ZoneFiles":
    """Once for all the airspaces of a process."""
    paths, sizes = tuple(dict.fromkeys(each_of(settings.no_fly))), Sizes.of(settings)
    return _opened(paths, plane, sizes, settings.encoding, stamp(*paths))


@lru_cache(2)
def _opened(
    paths: tuple[Path, ...], plane: Plane, sizes: Sizes, encoding: str, _: Stamp
) -> "ZoneFiles":
    return ZoneFiles(paths, plane, sizes, encoding)


class ZoneFiles:
    """A fault in a single zone is no error while the zone can ban more instead, and say why."""

    def __init__(self, paths: Sequence[Path], plane: Plane, sizes: Sizes, encoding: str) -> None:
        self._files = {path: _layers(path, plane, sizes, encoding) for path in paths}
        self._layers = [layer for layers in self._files.values() for layer in layers]
        self._sizes, self._on_earth = sizes, plane.frame is not None
        self.count = 0
        self.unplaced: list[Volume] = []
        for features, _, _ in self._layers:
            lost = np.flatnonzero(~np.isfinite(features.bounds).all(axis=1)).tolist()
            for index, each in zip(lost, features.read(lost, properties=True), strict=True):
                zone = _zone(each.properties, features, self.count + index, [])
                zone = replace(zone, labels=zone.labels | {NO_GEOMETRY})
                heights = read_heights(each.properties)
                self.unplaced.append(Volume(zone, shapely.Polygon(), heights, _PLACE_IT))
            self.count += len(features.bounds)
        self.volumes = lru_cache(4)(self._volumes)

    def require_near(self, home: Box) -> None:
        """A file that lands far off bars nothing, which is right only if it says where it lies."""
        for path, layers in self._files.items():
            placed = [layer for layer in layers if np.isfinite(layer[0].bounds).any()]
            if not placed or any(
                placement.near(home.padded(_FAR_M + reaches_m.max(initial=0))).any()
                for _, placement, reaches_m in placed
            ):
                continue
            place = Place(str(path))
            cause = f"none of its zones lies within {_FAR_M / 1e3:g} km of the scenario"
            if not self._on_earth:
                raise place.error(f"{cause}; give it in the scenario's metres, or leave it out")
            if not all(features.crs or placement.in_degrees for features, placement, _ in placed):
                raise place.error(f"{cause}; check map.crs, or leave the file out")
            place.warn(f"{cause}; check its coordinate system")

    @cached_property
    def labels(self) -> frozenset[str]:
        """Of all the zones, however far off, in files that are not huge."""
        return frozenset(
            name
            for features, _, _ in self._layers
            if len(features.bounds) <= _MOST_SEARCHED
            for each in features.read(range(len(features.bounds)), properties=True)
            for name in _labels(each.properties, features)
        )

    def _volumes(self, box: Box) -> list[Volume]:
        """Those that reach into a box, each whole."""
        volumes: list[Volume] = []
        before, window = 0, shapely.box(*box)
        for features, placement, reaches_m in self._layers:
            near = placement.near(box)
            if reach_m := float(reaches_m.max(initial=0)):
                near |= placement.near(box.padded(1.1 * reach_m)) & (reaches_m > 0)
            if (near & (reaches_m == UNKNOWN_M)).any():  # Such a pin may mark an area.
                near |= placement.near(box.padded(1.1 * UNKNOWN_M))
            indices = np.flatnonzero(near).tolist()
            found = zip(indices, features.read(indices, properties=True), strict=True)
            own: list[Volume] = []
            while batch := list(islice(found, _AT_ONCE)):
                own += _placed(batch, features, placement, before, self._sizes)
            volumes += [each for each in _without_labels(own) if window.intersects(each.shape)]
            before += len(features.bounds)
        return volumes


def _layers(
    path: Path, plane: Plane, sizes: Sizes, encoding: str
) -> list[tuple[Features, Placement, Floats]]:
    """Each with how far its features may reach beyond their bounds."""
    return [
        (
            each,
            Placement(each.file, each.crs, each.bounds, plane, each.place),
            sizes.reaches_m(each),
        )
        for each in open_features(path, sizes.columns, encoding, whole=True)
    ]


def _zone(properties: Mapping[str, Any], features: Features, index: int, doubts: list[str]) -> Zone:
    """`index` counts through all the files."""
    try:
        periods = read_periods(properties)
        if not periods and (unread := unread_times(properties)):
            raise ValueError(", ".join(unread[:4]))
    except ValueError as error:
        periods = ()
        doubts.append(f"its times are not understood ({error}), so it always applies")
    names, identifiers = _texts(properties, "name"), _texts(properties, "identifier")
    name = [*names, *identifiers, f"zone {index + 1}"][0]
    kinds = [
        each for each in _texts(properties, "restriction") if each not in ("COMMON", "CUSTOMIZED")
    ]
    return Zone(
        file=features.file,
        name=name,
        identifier=[*identifiers, name][0],
        restriction=[*kinds, ""][0],
        labels=frozenset({*_labels(properties, features), label(name)}),
        periods=periods,
        doubts=tuple(dict.fromkeys(doubts)),
    )


def _placed(
    batch: Sequence[tuple[int, Feature]],
    features: Features,
    placement: Placement,
    before: int,
    sizes: Sizes,
) -> Iterator[Volume]:
    pending = []
    for index, feature in batch:
        properties, doubts = feature.properties, []
        parts = _without_walls(feature.parts)
        if not parts:
            parts = [Part(shapely.box(*features.bounds[index]))]
            doubts.append("its outline cannot be read, so all of its bounding box is barred")
        shapes = [_mended(part, placement, doubts) for part in parts]
        zone = _zone(properties, features, before + index, doubts)
        common = read_heights(properties) if any(part.layer is None for part in parts) else None
        for part, shape in zip(parts, shapes, strict=True):
            heights = (
                common
                if common and part.layer is None
                else read_heights(_limits(part), standard=True)
            )
            pending.append((zone, part, shape, heights, properties))
    placed = placement.on_plane(np.array([each[2] for each in pending], dtype=object))
    for (zone, part, given, heights, properties), shape in zip(pending, placed, strict=True):
        if given.area > 0:
            yield Volume(zone, shape, heights)
        elif not (radius_m := sizes.radius_m(part, properties)):
            yield Volume(zone, shape, heights, sizes.remedy(properties))
        elif isinstance(given, shapely.Point):
            yield Volume(zone, placement.circle(given, radius_m), heights)
        else:
            yield Volume(zone, widened(shape, radius_m), heights)


def _without_walls(parts: Sequence[Part]) -> Sequence[Part]:
    """The walls of a prism, and a pin for the name, add nothing to the area that they lie in."""
    if len(parts) < 2:
        return parts
    shapes = [part.shape for part in parts]
    hulls = shapely.convex_hull(shapes)
    is_flat = shapely.area(hulls) == 0
    areas = hulls[~is_flat & ((shapely.get_dimensions(shapes) == 2) | shapely.is_closed(shapes))]
    return [
        part
        for part, hull, flat in zip(parts, hulls, is_flat, strict=True)
        if part.radius_m or not flat or not shapely.covers(areas, hull).any()
    ]


def _limits(part: Part) -> dict[str, Any]:
    return {
        key: value for key, value in (part.layer or {}).items() if key != "horizontalProjection"
    }


def _mended(part: Part, placement: Placement, doubts: list[str]) -> shapely.Geometry:
    shape = part.shape
    if isinstance(shape, shapely.LineString) and shape.is_closed and len(shape.coords) > 3:
        shape = shapely.Polygon(shape.coords)
    if isinstance(shape, shapely.Polygon):
        west, _, east, _ = shape.bounds
        if placement.in_degrees and east - west > 180:
            if placement.is_ambiguous(shape):
                doubts.append("it may go round the Earth either way, so both are barred")
            return shape
        if shape.is_valid:
            return shape
        mended = areas_of(shape)
        if mended.area and abs(mended.area - shape.area) <= 0.01 * mended.area:
            return mended
        shape = shape.boundary.convex_hull  # Its "holes" may lie outside it.
        if shape.area:
            doubts.append("its outline crosses itself, so all between its corners is barred")
            return shape
    return shape


def _without_labels(volumes: Sequence[Volume]) -> Iterator[Volume]:
    """A pin in a zone of the same name only marks it. Any other without a size may be wide."""
    areas: dict[str, list[shapely.Geometry]] = {}
    for each in volumes:
        if each.shape.area > 0:
            areas.setdefault(each.zone.name, []).append(each.shape)
    for each in volumes:
        if not each.lacks:
            yield each
        elif not any(area.covers(each.shape) for area in areas.get(each.zone.name, ())):
            yield replace(each, shape=each.shape.buffer(UNKNOWN_M))


def _labels(properties: Mapping[str, Any], features: Features) -> set[str]:
    texts = [text for role in _KEYS for text in _texts(properties, role, exact=True)]
    return {label(each) for each in (*texts, features.name) if each not in ("", "COMMON")}


def _texts(properties: Mapping[str, Any], role: str, *, exact: bool = False) -> list[str]:
    """The likeliest first. With `exact`, a guess at which property is the name does not count."""
    keys = _ranked(tuple(properties), role, exact)
    texts = (text for key in keys for text in _wordings(unpacked(properties[key])))
    cleaned = (
        " ".join("".join(c if c.isprintable() else " " for c in text[:200]).split())
        for text in texts
    )
    return [unicodedata.normalize("NFC", text) for text in cleaned if text]


@lru_cache(256)
def _ranked(keys: tuple[str, ...], role: str, exact: bool) -> list[str]:
    patterns = _KEYS[role][:3] if exact else _KEYS[role]
    found = [key for each in patterns for key in keys if re.fullmatch(each, squash(key))]
    return [
        key for key in dict.fromkeys(found) if not re.search("auth|contact|oper|file", squash(key))
    ]


def _wordings(value: Any) -> list[str]:
    """ED-318 has one for each language, and English goes first."""
    if isinstance(value, dict):
        value = (
            [value]
            if "text" in value
            else [{"lang": key, "text": each} for key, each in value.items()]
        )
    if not isinstance(value, list):
        return (
            []
            if value is None or isinstance(value, bool)
            else [str(value).removesuffix(".0") if isinstance(value, float) else str(value)]
        )
    entries = [each if isinstance(each, dict) else {"text": each} for each in value]
    entries.sort(key=lambda each: not str(each.get("lang")).lower().startswith("en"))
    return [each["text"] for each in entries if isinstance(each.get("text"), str)]
