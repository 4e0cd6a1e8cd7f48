"""A zone file as the areas of a closure."""

import json
import math

import pytest
import shapely
from support.scenarios import scenario

from uav_auction.airspace.zones.areas import shape_of
from uav_auction.airspace.zones.closing import read_areas
from uav_auction.model.closure import MOST_CORNERS
from uav_auction.model.errors import InputError
from uav_auction.model.geometry import Frame, Point

SQUARE = shapely.box(100, 100, 900, 900)
STAR = shapely.Polygon(
    (radius_m * math.cos(angle), radius_m * math.sin(angle))
    for step in range(2400)
    for angle, radius_m in [(step * math.tau / 2400, 5000 + 3 * (step % 2))]
)


@pytest.fixture
def closed(tmp_path):
    def read(shapes, radius_m=0, frame=None, **properties):
        geometries = (shape and shapely.geometry.mapping(shape) for shape in shapes)
        features = [
            {"type": "Feature", "properties": properties, "geometry": g} for g in geometries
        ]
        path = tmp_path / "zones.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        areas = read_areas(path, scenario([], [], frame=frame), [Point(0, 0)], 0, radius_m).areas
        assert sum(len(area.outline) for area in areas) <= MOST_CORNERS
        return shapely.union_all([shape_of(area) for area in areas])

    return read


@pytest.mark.parametrize(
    "shapes",
    [
        [SQUARE, shapely.box(-500, -500, -100, -100)],
        [SQUARE - shapely.box(200, 200, 400, 800) - shapely.Point(700, 500).buffer(100)],
        [STAR],
    ],
    ids=["two", "holes", "many corners"],
)
def test_all_of_the_zones_is_closed_and_little_else(closed, shapes):
    given, shape = shapely.union_all(shapes), closed(shapes)
    assert shape.covers(given)
    assert given.buffer(25).covers(shape)


def test_a_radius_widens_polygons_and_gives_points_and_lines_their_size(closed):
    shapes = [SQUARE, shapely.Point(3000, 0), shapely.LineString([(0, -900), (2000, -900)])]
    given, shape = shapely.union_all(shapes), closed(shapes, 200)
    assert shape.covers(given.buffer(200))
    assert given.buffer(208).covers(shape)


def test_degrees_come_onto_the_plane(closed):
    frame = Frame(45.07, 7.68)
    ring = [frame.to_lat_lon(Point(*at))[::-1] for at in SQUARE.exterior.coords]
    shape = closed([shapely.Polygon(ring)], frame=frame)
    assert shape.covers(SQUARE)
    assert SQUARE.buffer(3).covers(shape)


@pytest.mark.parametrize(
    ("shapes", "cause"),
    [
        ([SQUARE, shapely.Point(3000, 0)], "'mast' has no size; give a radius"),
        ([SQUARE, None], "'mast' has no geometry"),
        ([shapely.box(2e5, 0, 3e5, 900)], "no zone within 100 km"),
        ([shapely.box(40 * n, 0, 40 * n + 9, 9) for n in range(700)], "700 areas have over 2,000"),
    ],
)
def test_nothing_is_guessed_or_left_out(closed, shapes, cause):
    with pytest.raises(InputError, match=cause):
        closed(shapes, name="mast")
