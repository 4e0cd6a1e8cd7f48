"""What a client may send. The fleet then checks an order as it does any other."""

import math
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

from uav_auction.formats.parsing.text import is_code_page
from uav_auction.model.errors import InputError
from uav_auction.model.scenario import Scenario
from uav_auction.ros import wire
from uav_auction.ros.orders import place_of, point_of
from uav_auction.ros.restrictions import from_file

PLAIN_TEXT = r"^[^\x00-\x1f\x7f]*$"
_SAME_PLACE_M = 0.5  # Coordinates come rounded, and an order at a station should need no hop.

Text = Annotated[str, Field(min_length=1, max_length=200, pattern=PLAIN_TEXT)]
Whole = Annotated[int, Field(ge=-(10**9), le=10**9)]
Amount = Annotated[float, Field(ge=0)]
Limit = Annotated[float, Field(gt=0)]


class _Input(BaseModel):
    model_config = ConfigDict(
        strict=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )


class Place(_Input):
    """`lat` and `lon`, or `x` and `y`, as the scenario has them; or the name of one of its places.

    A name can also stand in place of the whole object.
    """

    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None
    name: Text | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _of_one_kind(self) -> "Place":
        if set(self.model_dump(exclude_none=True)) not in ({"lat", "lon"}, {"x", "y"}, {"name"}):
            raise ValueError("give lat and lon, or x and y, or a name")
        return self

    def on_wire(self, scenario: Scenario) -> wire.Place:
        place = wire.Place(**self.model_dump(exclude_none=True))
        if place.name:
            return place
        try:
            point = point_of(place, scenario, "")
        except InputError:  # The fleet says what is wrong with it.
            return place
        for name, at in scenario.named_points.items():
            if math.dist(at, point) < _SAME_PLACE_M:
                return wire.Place(name=name)
        homes = (uav.at for uav in scenario.uavs if math.dist(uav.at, point) < _SAME_PLACE_M)
        return next((place_of(at, scenario.frame) for at in homes), place)


class Amendment(_Input):
    """What is left out stays as it is, and `null` takes a limit away.

    A time is given in mission seconds (`_s`), or as text (`_at`): `+20 min` from now, or if the
    scenario has a `start`, `14:30` or `2026-05-04T14:30:00+02:00`.
    """

    pickup: Place | None = None
    dropoff: Place | None = None
    payload_kg: Amount | None = None
    due_s: Limit | None = None
    """Drop-off not after."""
    due_at: Text | None = None
    ready_s: Amount | None = None
    """Pick-up not before."""
    ready_at: Text | None = None
    earliest_s: Amount | None = None
    """Drop-off not before."""
    earliest_at: Text | None = None
    pickup_by_s: Limit | None = None
    """Loading begins not after."""
    pickup_by_at: Text | None = None
    max_aboard_s: Limit | None = None
    """From its first take-off to its last landing."""
    loading_s: Amount | None = None
    unloading_s: Amount | None = None
    urgent: bool | None = None
    """Goes before every order that is not urgent."""
    priority: Whole | None = None
    """Goes before every order with a lower one. The default is 0."""
    carriers: Whole | None = None
    """UAVs that must lift it together."""
    needs: list[Text] | None = None
    """Skills that its UAV must have."""

    @model_validator(mode="after")
    def _keeps_the_essentials(self) -> "Amendment":
        for name in self.model_fields_set & {"pickup", "dropoff", "payload_kg"}:
            if getattr(self, name) is None:
                raise ValueError(f"{name} cannot be null")
        return self

    def changes(self, scenario: Scenario) -> dict[str, Any]:
        """As fields of a `wire.Order`."""
        changes = {}
        for name in sorted(self.model_fields_set, key=lambda name: getattr(self, name) is not None):
            match value := getattr(self, name):
                case None:
                    in_seconds = f"{name[:-3]}_s" if name.endswith("_at") else name
                    changes[in_seconds] = getattr(_BLANK, in_seconds)
                case Place():
                    changes[name] = value.on_wire(scenario)
                case _:
                    changes[name] = tuple(value) if isinstance(value, list) else value
        return changes


class Order(Amendment):
    """A parcel to deliver.

    A time is given in mission seconds (`_s`), or as text (`_at`): `+20 min` from now, or if the
    scenario has a `start`, `14:30` or `2026-05-04T14:30:00+02:00`.
    """

    id: Text
    """Your own name for it, such as the number of the sale."""
    pickup: Place
    dropoff: Place
    payload_kg: Amount

    def on_wire(self, scenario: Scenario) -> wire.Order:
        return replace(_BLANK, **self.changes(scenario))


class Location(_Input):
    """Where a stranded parcel is."""

    where: Literal["pickup", "point", "delivered", "lost"]
    at: Place | None = None
    """With `point`."""


class Area(_Input):
    """A polygon, a line or a point, and all that lies within a distance of it."""

    outline: list[Place]
    """A polygon's corners, a line's two ends, or a circle's centre."""
    radius_m: Amount = 0.0


class Restriction(_Input):
    """Airspace to close, at every height. Times are given as in an order."""

    areas: list[Area]
    from_s: Amount | None = None
    """By default it begins at once."""
    from_at: Text | None = None
    until_s: Limit | None = None
    """By default it lasts until it is reopened."""
    until_at: Text | None = None

    def on_wire(self, name: str, scenario: Scenario) -> wire.Restriction:
        areas = tuple(
            wire.Region(tuple(at.on_wire(scenario) for at in area.outline), area.radius_m)
            for area in self.areas
        )
        return wire.Restriction(
            name, areas, **self.model_dump(exclude={"areas"}, exclude_none=True)
        )


class ZoneFile(_Input):
    """How to read a file of zones. With `from_at` or `until_at`, their own times are set aside."""

    model_config = ConfigDict(strict=False)  # A query holds only text.

    radius_m: Amount = 0.0
    """Widens every zone, and gives points and lines their size."""
    from_at: Text | None = None
    until_at: Text | None = None
    crs: Text | None = None
    """The file's coordinate system, if it names none and is not in degrees."""
    encoding: Text | None = None
    """Its code page, if it is not Unicode."""

    def on_wire(
        self, name: str, content: bytes, state: wire.FleetState
    ) -> tuple[wire.Restriction, list[str]]:
        """With notes on its zones. Raises InputError."""
        if self.encoding and not is_code_page(self.encoding):
            raise InputError("encoding: it is not a code page such as cp1250 or shift_jis")
        times = self.model_dump(include={"from_at", "until_at"}, exclude_none=True)
        with TemporaryDirectory() as folder:
            (path := Path(folder, "zones")).write_bytes(content)
            try:
                reading = self.radius_m, self.crs or "", self.encoding or ""
                return from_file(path, name, times, state, *reading)
            except InputError as error:  # The readers speak of a path, and of a scenario's keys.
                cause = str(error).replace(str(path), "file").replace("map.crs:", "crs")
                raise InputError(cause) from None


_BLANK = wire.Order("", wire.Place(), wire.Place(), 0.0)
