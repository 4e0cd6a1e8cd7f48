"""The ground and the fleet as markers. Each array is the whole picture, for a late viewer."""

from collections.abc import Iterable, Sequence
from itertools import cycle, pairwise
from typing import Any

from geometry_msgs.msg import Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from uav_auction.airspace.airspace import RiskRaster, ZoneOutline
from uav_auction.airspace.stands import open_stands
from uav_auction.airspace.zones.areas import outlines_of
from uav_auction.model.geometry import Point
from uav_auction.model.scenario import Scenario
from uav_auction.ros.live.frames import header, pose, position
from uav_auction.ros.live.readings import peak_risk_per_h, waypoints
from uav_auction.ros.live.scene import Parcel, Scene

_PARCEL_COLOURS = {
    "waiting": "f2f2f2",
    "allocated": "56b4e9",
    "aboard": "f0e442",
    "delivered": "2fbf71",
    "unserved": "ff4d4d",
    "cancelled": "808080",
}
_UAV_COLOURS = ("ff9f1c", "2ec4b6", "e879f9", "a3e635", "60a5fa", "fb7185", "c4b5fd", "d4a373")
_TEXT, _STATION, _NO_FLY = "ffffff", "00b8d9", "ff4d4d"
_MOST_LABELS = 50
_SYMBOLS_ACROSS = 80
_STAND_M = 2.0  # across; these alone are to scale


class Painter:
    """Symbols are sized to the scenario's extent: to scale, a drone would be invisible."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        places = [uav.at for uav in scenario.uavs] + [each.at for each in scenario.stations]
        places += [end for task in scenario.tasks for end in (task.pickup, task.dropoff)]
        extent_m = max((max(axis) - min(axis) for axis in zip(*places, strict=True)), default=0)
        self._size_m = max(extent_m / _SYMBOLS_ACROSS, 2.0)
        self._header = header(0.0)

    def ground(self, zones: Sequence[ZoneOutline], raster: RiskRaster | None, kind: str) -> Any:
        markers = []
        for index, station in enumerate(self._scenario.stations):
            pad = self._marker("stations", index, Marker.CYLINDER, _STATION, (1.6, 1.6, 0.1))
            pad.pose = pose(station.at)
            markers += [pad, self._label("station names", index, station.id, station.at, 0, -1.6)]
        if self._scenario.separation:
            stands, fleet = open_stands(self._scenario), self._scenario.uavs
            spots = {(stands.at(uav.id, at), 0.0) for uav in fleet for at in stands.places}
            markers.append(self._through("stands", 0, Marker.SPHERE_LIST, _TEXT, sorted(spots)))
            markers[-1].scale = Vector3(x=_STAND_M, y=_STAND_M, z=_STAND_M)
        top_m = max(self._scenario.levels_m)
        for index, zone in enumerate(zones):
            markers.append(self._fence("no-fly zones", index, [zone]))
            markers.append(self._label("zone names", index, zone.name, zone.rings[0][0], top_m))
        if raster:
            text = f"100 = {peak_risk_per_h(raster):.2g} fatalities per flight hour ({kind}, empty)"
            middle_m = raster.west_m + raster.cell_m * raster.risk_per_h.shape[1] / 2
            corner = Point(middle_m, raster.south_m)
            markers.append(self._label("risk scale", 0, text, corner, 0.0, -1.5))
        return MarkerArray(markers=markers)

    def fleet(self, scene: Scene) -> Any:
        self._header = header(scene.now_s)
        markers = []
        for index, (craft, colour) in enumerate(zip(scene.crafts.values(), cycle(_UAV_COLOURS))):
            now = craft.telemetry(scene.now_s)
            body = self._marker("uavs", index, Marker.ARROW, colour, (1.8, 0.6, 0.6))
            body.pose = pose(now.at, now.altitude_m, now.heading_rad)
            text = f"{craft.uav.id} {now.battery_j / craft.uav.type.battery_j:.0%}"
            if self._scenario.separation and craft.track:
                text += f" {craft.track[1].height_m:g} m"
            if len(craft.aboard) > 1:  # Their cubes lie on one another.
                text += f" {len(craft.aboard)} parcels"
            track = waypoints(craft)
            markers += [
                body,
                self._label("uav names", index, text, now.at, now.altitude_m),
                self._through("paths", index, Marker.LINE_STRIP, colour, track),
            ]
        outlines = (zone for closure in scene.closures for zone in outlines_of(closure))
        closed = [z for z in outlines if any(a <= scene.now_s < b for a, b in z.spans_s)]
        markers.append(self._fence("closures", 0, closed))
        return MarkerArray(markers=markers + self._parcels(list(scene.parcels())))

    def _fence(self, group: str, index: int, zones: Sequence[ZoneOutline]) -> Any:
        edges = (edge for zone in zones for ring in zone.rings for edge in pairwise(ring))
        heights_m = (0.0, max(self._scenario.levels_m))
        ends = ((end, up_m) for edge in edges for up_m in heights_m for end in edge)
        return self._through(group, index, Marker.LINE_LIST, _NO_FLY, ends)

    def _parcels(self, parcels: Sequence[Parcel]) -> list[Any]:
        markers = []
        for phase, colour in _PARCEL_COLOURS.items():
            places = ((each.at, each.height_m) for each in parcels if each.phase == phase)
            markers.append(self._through(f"parcels {phase}", 0, Marker.CUBE_LIST, colour, places))
        due = [each for each in parcels if each.phase in ("allocated", "aboard")]
        goals = ((each.task.dropoff, 0.0) for each in due)
        markers.append(self._through("drop-offs", 0, Marker.SPHERE_LIST, "808080", goals))
        named = sorted(parcels, key=lambda each: each.phase in ("delivered", "cancelled"))
        for index, each in enumerate(named[:_MOST_LABELS]):
            markers.append(self._label("parcel names", index, each.task.id, each.at, 0.0, -0.9))
        return markers

    def _marker(self, group: str, index: int, kind: int, colour: str, size: Sequence[float]) -> Any:
        red, green, blue = (byte / 255 for byte in bytes.fromhex(colour))
        x_m, y_m, z_m = (self._size_m * share for share in size)
        return Marker(
            header=self._header,
            ns=group,
            id=index,
            type=kind,
            scale=Vector3(x=x_m, y=y_m, z=z_m),
            color=ColorRGBA(r=red, g=green, b=blue, a=1.0),
        )

    def _label(
        self, group: str, index: int, text: str, at: Point, height_m: float, north: float = 1.2
    ) -> Any:
        label = self._marker(
            group, index, Marker.TEXT_VIEW_FACING, _TEXT, (0.3, 0, 0.8)
        )  # x: a space
        label.pose = pose(Point(at.x_m, at.y_m + north * self._size_m), height_m + self._size_m)
        label.text = text
        return label

    def _through(
        self, group: str, index: int, kind: int, colour: str, places: Iterable[tuple[Point, float]]
    ) -> Any:
        is_line = kind in (Marker.LINE_LIST, Marker.LINE_STRIP)
        marker = self._marker(group, index, kind, colour, (0.15, 0, 0) if is_line else [0.6] * 3)
        marker.points = [position(at, height_m) for at, height_m in places]
        # RViz reports a list without points as an error.
        marker.action = Marker.ADD if marker.points else Marker.DELETE
        return marker
