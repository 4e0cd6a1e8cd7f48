import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra
from shapely import affinity
from support.maps import TOWN, airspace_of, feature, mapped_scenario, peopled, write_features
from support.scenarios import HEAVY, LIGHT

from uav_auction.airspace.airspace import open_airspace
from uav_auction.model.geometry import Point, Track, length_m
from uav_auction.model.refusal import Reason

ACROSS = (Point(-1000, 0), Point(1000, 0))
CENTRE = shapely.Point(0, 0).buffer(500)


@pytest.fixture
def city(tmp_path):
    return write_features(tmp_path / "p.json", peopled(CENTRE, 20_000), peopled(TOWN - CENTRE, 500))


def random_points(rng, count, half_side_m=1900):
    return [Point(*(rng.uniform(-half_side_m, half_side_m) for _ in "xy")) for _ in range(count)]


def random_zones(rng, count):
    """Bars and crosses, which overlap into pockets and narrow gaps."""
    bars = [shapely.box(0, 0, rng.uniform(200, 1500), rng.uniform(1, 150)) for _ in range(count)]
    return [
        affinity.translate(affinity.rotate(bar, rng.uniform(0, 180)), x_m - 400, y_m)
        for bar, (x_m, y_m) in zip(bars, random_points(rng, count, 1200), strict=True)
    ]


def shortest_lengths_m(obstacle, points):
    """By a full visibility graph."""
    nodes = np.vstack((points, np.unique(shapely.get_coordinates(obstacle), axis=0)))
    one, other = np.triu_indices(len(nodes), 1)
    lines = shapely.linestrings(np.stack((nodes[one], nodes[other]), axis=1))
    core = obstacle.buffer(-1e-3)
    shapely.prepare(core)
    graph = np.zeros((len(nodes), len(nodes)))
    graph[one, other] = shapely.length(lines) * ~shapely.intersects(core, lines)
    return dijkstra(graph, directed=False, indices=range(len(points)))[:, : len(points)]


def test_over_an_even_town_the_path_is_one_straight_line_at_any_angle(tmp_path):
    airspace = airspace_of(population=write_features(tmp_path / "p.json", peopled(TOWN, 9000)))
    for ends in itertools.pairwise(random_points(random.Random(0), 12)):
        assert airspace.track(HEAVY, 0, *ends).points == ends


def test_a_path_bends_at_a_border_as_light_does(tmp_path):
    west, east = shapely.box(-2000, -2000, 0, 2000), shapely.box(0, -2000, 2000, 2000)
    people = write_features(tmp_path / "p.json", peopled(west, 0), peopled(east, 10_000))
    start, end = Point(-1000, -900), Point(1000, 900)
    airspace = airspace_of(population=people, risk_weight=2)
    unit_per_h = airspace.mean_risk_per_h(HEAVY, 0, (end, Point(900, 900)))

    def cost_m(points):
        return length_m(points) * (1 + 2 * airspace.mean_risk_per_h(HEAVY, 0, points) / unit_per_h)

    snell_y_m = min(range(900), key=lambda y: math.dist(start, (0, y)) + 3 * math.dist((0, y), end))
    snell_m = cost_m((start, Point(0, snell_y_m), end))
    assert 0.995 * snell_m < cost_m(airspace.track(HEAVY, 0, start, end).points) <= snell_m


def test_the_weight_trades_risk_against_length(city):
    tracks = [
        airspace_of(population=city, risk_weight=weight).track(HEAVY, 1, *ACROSS)
        for weight in (0, 0.13, 2, 50)
    ]
    assert tracks[0].points == ACROSS
    for shorter, safer in itertools.pairwise(tracks):
        assert safer.length_m >= shorter.length_m
        assert safer.mean_risk_per_h * safer.length_m <= shorter.mean_risk_per_h * shorter.length_m
    assert shapely.LineString(tracks[2].points).distance(CENTRE) > 0
    assert tracks[2].length_m < 2350


def test_an_aircraft_that_cannot_harm_flies_straight(city):
    flawless = replace(HEAVY, failure_rate_per_h=0)
    assert airspace_of(population=city).track(flawless, 1, *ACROSS) == Track(ACROSS, 2000, 0)


def test_a_track_states_the_length_and_risk_of_its_points(city):
    airspace = airspace_of(population=city)
    for ends in itertools.pairwise(random_points(random.Random(1), 10)):
        track = airspace.track(HEAVY, 2, *ends)
        assert (track.points[0], track.points[-1]) == ends
        assert track.length_m == length_m(track.points)
        assert track.mean_risk_per_h == airspace.mean_risk_per_h(HEAVY, 2, track.points)


@pytest.mark.parametrize("planner", ["roadmap", "rrt_star"])
def test_tracks_do_not_depend_on_the_order_of_questions(tmp_path, city, planner):
    zones = write_features(tmp_path / "z.json", *map(feature, random_zones(random.Random(2), 4)))
    settings = {"planner": planner, "rrt_samples": 200, "max_risk_per_h": 3e-8}
    scenario = mapped_scenario(population=city, no_fly=zones, **settings)
    starts, ends = random_points(random.Random(3), 4), random_points(random.Random(4), 3)
    table = open_airspace(scenario).tracks(HEAVY, 1, starts, ends)
    other = open_airspace(scenario)
    for row, column in reversed(list(itertools.product(range(4), range(3)))):
        other.track(LIGHT, 0, ends[column], starts[row])
        assert other.track(HEAVY, 1, starts[row], ends[column]) == table[row][column]


@pytest.mark.parametrize("seed", range(6))
def test_among_zones_paths_are_clear_exist_when_they_can_and_are_nearly_shortest(tmp_path, seed):
    rng = random.Random(seed)
    zones = random_zones(rng, 16)
    obstacle = shapely.union_all(zones)
    points = [at for at in random_points(rng, 12, 1500) if obstacle.distance(shapely.Point(at)) > 4]
    path = write_features(tmp_path / "z.json", *map(feature, zones))
    table = airspace_of(no_fly=path, places=points).tracks(LIGHT, 0, points, points)
    roomy_m = shortest_lengths_m(obstacle.buffer(2, join_style="mitre"), points)
    for row, column in itertools.permutations(range(len(points)), 2):
        track = table[row][column]
        assert getattr(track, "length_m", math.inf) <= roomy_m[row, column] * 1.01
        if isinstance(track, Track):
            assert shapely.LineString(track.points).distance(obstacle) > 0.5


@pytest.mark.parametrize("planner", ["roadmap", "rrt_star"])
def test_over_people_too_paths_clear_every_zone(tmp_path, city, planner):
    rng = random.Random(9)
    zones = random_zones(rng, 12)
    path = write_features(tmp_path / "z.json", *map(feature, zones))
    airspace = airspace_of(population=city, no_fly=path, planner=planner, rrt_samples=500)
    tracks = itertools.chain(
        *airspace.tracks(HEAVY, 0, random_points(rng, 6), random_points(rng, 6))
    )
    lines = [shapely.LineString(track.points) for track in tracks if isinstance(track, Track)]
    assert len(lines) >= 20
    assert shapely.distance(lines, shapely.union_all(zones)).min() > 0.5
    assert shapely.within(lines, TOWN).all()


def test_a_winding_gap_much_narrower_than_a_cell_is_found(tmp_path, city):
    lane = shapely.LineString([(-400, 700), (-100, 700), (-100, -200), (100, 90), (400, 90)])
    wall = shapely.box(-300, -2500, 300, 2500) - lane.buffer(3)
    zones = write_features(tmp_path / "z.json", feature(wall))
    track = airspace_of(population=city, no_fly=zones, cell_m=50).track(HEAVY, 0, *ACROSS)
    assert not shapely.LineString(track.points).intersects(wall)


def test_a_winding_strip_of_data_one_cell_wide_is_followed(tmp_path):
    bends = [(-987.5, 12.5), (-987.5, 1912.5), (12.5, 1912.5), (12.5, -1887.5), (1987.5, -1887.5)]
    strip = shapely.LineString(bends).buffer(12.5, cap_style="square", join_style="mitre")
    people = write_features(tmp_path / "p.json", peopled(strip, 900))
    ends = Point(*bends[0]), Point(*bends[-1])
    track = airspace_of(population=people, places=ends, cell_m=12.5).track(HEAVY, 0, *ends)
    assert strip.contains(shapely.LineString(track.points))


@pytest.mark.parametrize("with_people", [False, True])
def test_a_detour_far_beyond_the_scenario_is_found(tmp_path, with_people):
    land = write_features(tmp_path / "p.json", peopled(shapely.box(-3e3, -15e3, 3e3, 15e3), 100))
    zones = write_features(tmp_path / "z.json", feature(shapely.box(-1, -14e3, 1, 12e3)))
    airspace = airspace_of(no_fly=zones, population=land if with_people else None, cell_m=50)
    track = airspace.track(HEAVY, 0, *ACROSS)
    assert track.length_m == pytest.approx(2 * math.hypot(1000, 12e3), rel=1e-3)
    assert track.mean_risk_per_h == pytest.approx(airspace.mean_risk_per_h(HEAVY, 0, track.points))


def test_any_point_of_the_data_is_served_its_very_corner_too(tmp_path):
    land = write_features(tmp_path / "p.json", peopled(shapely.box(-2e3, -2e3, 20e3, 2e3), 100))
    airspace = airspace_of(population=land, cell_m=50)
    track = airspace.track(HEAVY, 0, ACROSS[0], Point(20e3, 2e3))
    assert track.length_m == pytest.approx(math.hypot(21e3, 2e3), abs=1)
    assert track.mean_risk_per_h == pytest.approx(airspace.mean_risk_per_h(HEAVY, 0, ACROSS))
    assert airspace.mean_risk_per_h(HEAVY, 0, track.points) == track.mean_risk_per_h
    for outside in (Point(20_001, 0), Point(0, 1e7)):
        assert airspace.track(HEAVY, 0, ACROSS[0], outside).reason is Reason.OUTSIDE_MAP


def test_over_the_risk_limit_a_safer_path_is_taken_and_only_then_is_the_task_refused(city):
    usual = airspace_of(population=city, risk_weight=0).track(HEAVY, 1, *ACROSS)
    limit_per_h = usual.mean_risk_per_h / 5
    airspace = airspace_of(population=city, risk_weight=0, max_risk_per_h=limit_per_h)
    safer = airspace.track(HEAVY, 1, *ACROSS)
    assert safer.mean_risk_per_h <= limit_per_h
    assert airspace.track(LIGHT, 0, *ACROSS).points == ACROSS
    refusal = airspace.track(HEAVY, 1, Point(-100, 0), Point(100, 0))
    assert refusal.reason is Reason.RISK
    assert refusal.miss > 0
    assert f"the limit is {limit_per_h:.3g}" in refusal.detail


def test_a_limit_that_the_path_of_least_total_risk_misses_can_still_be_met(tmp_path):
    street = shapely.box(-50, -1500, 50, 1500)
    people = write_features(
        tmp_path / "p.json", peopled(street, 9000), peopled(TOWN - street, 1000)
    )
    least = airspace_of(population=people, risk_weight=1e4).track(HEAVY, 0, *ACROSS)
    assert least.length_m < 2010
    limit_per_h = least.mean_risk_per_h * 0.8
    track = airspace_of(population=people, max_risk_per_h=limit_per_h).track(HEAVY, 0, *ACROSS)
    assert track.mean_risk_per_h <= limit_per_h


def test_rrt_star_improves_with_samples_towards_the_default_planner(city):
    unit = airspace_of(population=city).mean_risk_per_h(HEAVY, 0, (Point(0, 0), Point(9, 0))) / 2

    def cost_m(**settings):
        track = airspace_of(population=city, **settings).track(HEAVY, 0, *ACROSS)
        return track.length_m * (1 + track.mean_risk_per_h / unit)

    few, many = (cost_m(planner="rrt_star", rrt_samples=count) for count in (100, 10_000))
    assert cost_m() <= many < few
    assert many < 1.005 * cost_m()


@pytest.mark.parametrize("weight", [0, 1, 1e6])
def test_landmarks_save_work_and_change_no_path(tmp_path, city, weight):
    rng = random.Random(5)
    zones = write_features(tmp_path / "z.json", *map(feature, random_zones(rng, 8)))
    airspace = airspace_of(population=city, no_fly=zones, cell_m=50)
    window = airspace.windows.home
    field = window.exposure(airspace.hazard(HEAVY, 0).footprint)
    plain, guided = (window.roadmap.pricing(field, weight) for _ in range(2))
    guided.measure_landmarks()
    work = np.zeros(2)
    for ends in itertools.pairwise(filter(None, map(window.entry_point, random_points(rng, 40)))):
        plain.searched.value = guided.searched.value = 0
        assert window.roadmap.least_cost(plain, *ends) == window.roadmap.least_cost(guided, *ends)
        work += plain.searched.value, guided.searched.value
    assert plain.landmarks is None
    assert work[1] < work[0] / 2
