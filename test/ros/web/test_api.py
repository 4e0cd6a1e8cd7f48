"""The HTTP API over a simulated fleet."""

import json
from dataclasses import fields, replace

import pytest
import shapely
from starlette.datastructures import Headers
from support.maps import feature, write_features
from support.rig import C, Rig
from support.scenarios import scenario, station, uav
from support.web import TOKEN, RigFleet

from uav_auction.ros import wire
from uav_auction.ros.web import gate, inputs

DAY = scenario([uav("a")], [], [station("hub", (0, 300))], start="2026-05-04 14:00 Europe/Rome")
ORDER = {"id": "n/1 é", "pickup": "hub", "dropoff": {"x": 2000, "y": 300}, "payload_kg": 0.5}
OWN = "/v1/orders/n%2F1%20%C3%A9"
FIRE = "/v1/closures/fire%2F1"


@pytest.fixture
def rig():
    (rig := Rig(DAY)).run_to(60)
    return rig


@pytest.fixture
def ask(serve, rig):
    return serve(DAY, rig, operable=True).ask


def kinds(ask):
    return [event["kind"] for event in ask("GET", "/v1/events")[1]["events"]]


def test_a_yes_names_its_times_and_a_repeat_gets_the_same(ask, rig):
    status, answer = ask("POST", "/v1/orders", order := ORDER | {"due_at": "+20 min"})
    assert (status, answer["answer"], answer["uavs"]) == (200, "yes", ["a"])
    assert (answer["promised_s"], answer["promised_at"]) == (1260, "2026-05-04T14:21:00+02:00")
    assert answer["detail"].startswith("promised by 14:21:00, expected at 14:0")
    rig.run_to(100)
    (shown,) = ask("GET", "/v1/status")[1]["orders"]
    assert (shown["promised_s"], shown["expected_s"]) == (
        1260,
        pytest.approx(answer["expected_s"], abs=5),
    )
    rig.run_to(2000)
    status, again = ask("POST", "/v1/orders", order)
    assert (status, again["answer"], again["state"]) == (200, "yes", "delivered")
    assert ask("GET", OWN)[1]["promised_s"] == 1260
    assert kinds(ask) == ["promised", "picked_up", "delivered"]


def test_a_no_is_final_until_it_is_given_again_with_the_due_time_on_offer(ask):
    order = ORDER | {"due_s": 100}
    for _ in range(2):
        status, answer = ask("POST", "/v1/orders", order)
        assert (status, answer["answer"], answer["reason"]) == (200, "no", "deadline")
    assert kinds(ask) == ["refused"]
    later = ORDER | {"due_at": answer["possible_due_at"]}
    assert ask("POST", "/v1/orders", later)[0] == 409
    second = ask("POST", "/v1/orders?again=true", later)[1]
    assert (second["answer"], second["promised_s"]) == ("yes", answer["possible_due_s"])
    assert kinds(ask)[:2] == ["refused", "promised"]


@pytest.mark.parametrize("fate", ["held", "delivered", "cancelled", "unserved"])
def test_another_order_under_a_known_id_is_a_conflict_whatever_its_state(ask, rig, fate):
    order = ORDER | {"ready_s": 500, "payload_kg": 50 if fate == "unserved" else 0.5}
    ask("POST", "/v1/orders", order)
    if fate == "cancelled":
        assert ask("DELETE", OWN)[0] == 200
    rig.run_to(3000 if fate == "delivered" else 100)
    status, problem = ask("POST", "/v1/orders", order | {"payload_kg": 0.4})
    assert (status, problem["detail"][:24]) == (409, "another task has this id")
    assert ask("POST", "/v1/orders", order)[1]["state"] == fate


def test_an_amendment_is_promised_or_leaves_the_order_as_it_was(ask, rig):
    ask("POST", "/v1/orders", ORDER | {"ready_s": 1000, "due_s": 2000})
    status, problem = ask("PATCH", OWN, {"payload_kg": 50})
    assert (status, "50 kg" in problem["detail"]) == (409, True)
    assert ask("GET", OWN)[1]["promised_s"] == 2000
    status, done = ask("PATCH", OWN, {"due_at": "15:00", "ready_at": None})
    assert (status, done["detail"]) == (200, "changed; promised by 15:00:00")
    rig.run_to(900)
    answer = ask("GET", OWN)[1]
    assert (answer["promised_s"], answer["state"]) == (3600, "delivered")


def test_the_other_commands(ask, rig):
    for path in ("uavs/a/withdraw", "uavs/a/restore", "stations/hub/close"):
        assert ask("POST", f"/v1/{path}")[0] == 200
    rig.run_to(70)
    assert ask("GET", "/v1/status")[1]["closed"] == ["hub"]
    assert ask("POST", "/v1/stations/hub/reopen") == (200, {"id": "hub", "detail": "open"})
    assert ask("POST", "/v1/uavs/a/withdraw?gone=true")[0] == 409
    for method, path in (("POST", "uavs/z/restore"), ("GET", "orders/z"), ("DELETE", "orders/z")):
        assert ask(method, f"/v1/{path}")[0] == 404


def test_closed_airspace_is_shown_breaks_a_promise_at_once_and_is_reopened(ask, rig):
    ask("POST", "/v1/orders", ORDER | {"ready_s": 600, "due_s": 1200})
    area = {"outline": [ORDER["dropoff"]], "radius_m": 200}
    for _ in range(2):
        assert (
            ask("PUT", FIRE, {"areas": [area], "from_at": "14:05", "until_at": "15:00"})[0] == 200
        )
    (shown,) = ask("GET", "/v1/status")[1]["closures"]
    assert shown == {"id": "fire/1", "areas": [area | {"hours": []}], "unconfirmed": ["a"]} | {
        "from_s": 300,
        "from_at": "2026-05-04T14:05:00+02:00",
        "until_s": 3600,
        "until_at": "2026-05-04T15:00:00+02:00",
    }
    rig.run_to(75)
    assert ask("GET", "/v1/status")[1]["closures"][0]["unconfirmed"] == []
    assert "broken" in kinds(ask)
    assert [ask("DELETE", FIRE)[0] for _ in range(2)] == [200, 404]
    assert ask("GET", "/v1/status")[1]["closures"] == []


def test_a_zone_file_may_be_large_and_its_faults_name_no_path(ask, tmp_path):
    hours = {"timeBegin": "2026-05-04T13:00Z", "timeEnd": "2026-05-04T14:00Z"}
    zones = write_features(tmp_path / "z.json", feature(shapely.box(0, 500, 90, 600), **hours))
    content = zones.read_bytes().ljust(gate.MOST_BYTES + 1)
    for query, span in (("", (3600, 7200)), ("?until_at=14:30&radius_m=5", (None, 1800))):
        assert ask("POST", f"{FIRE}/file{query}", content)[0] == 200
        (shown,) = ask("GET", "/v1/status")[1]["closures"]
        assert (shown["from_s"], shown["until_s"]) == span
    status, problem = ask("POST", f"{FIRE}/file", b"a letter")
    assert (status, problem["detail"][:40]) == (422, "malformed: file: this format is not read")
    assert ask("POST", f"{FIRE}/file?encoding=runes", content)[0] == 422
    assert ask("POST", f"{FIRE}/file", b"", Content_Length=gate.MOST_FILE_BYTES + 1)[0] == 413


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ({"areas": []}, 422, "it has no area"),
        ({"areas": [{"outline": [], "radius_m": 9}]}, 422, "a centre and a radius"),
        ({"areas": [{"outline": ["hub"]}]}, 422, "a centre and a radius"),
        ({"areas": [{"outline": ["hbu"], "radius_m": 9}]}, 422, "outline: no place or station"),
        ({"areas": [{"outline": [{"x": 3e5, "y": 0}], "radius_m": 9}]}, 422, "km from the"),
        ({"until_at": "soon"}, 422, "until: 'soon' is not a time"),
        ({"from_s": 5, "from_at": "15:00"}, 422, "not both"),
        ({"from_at": "15:00", "until_at": "14:30"}, 422, "and end after that"),
        ({"until_s": 30}, 409, "it is already over"),
    ],
    ids=ascii,
)
def test_a_closure_that_would_bar_nothing_is_refused(ask, body, status, cause):
    answer = ask("PUT", FIRE, {"areas": [{"outline": ["hub"], "radius_m": 100}]} | body)
    assert (answer[0], cause in answer[1]["detail"]) == (status, True), answer
    assert ask("GET", "/v1/status")[1]["closures"] == []


@pytest.mark.parametrize(
    ("key", "kept", "impossible", "reason"),
    [
        ("needs", [], ["cool"], "skills"),
        ("max_aboard_s", 900, 10, "max_aboard"),
        ("pickup_by_s", 2000, 500, "pickup_by"),
        ("loading_s", 30, 5000, "deadline"),
        ("unloading_s", 30, None, ""),
        ("priority", 3, None, ""),
    ],
)
def test_each_key_is_taken_and_a_refusal_names_its_rule(ask, rig, key, kept, impossible, reason):
    order = ORDER | {"ready_s": 1000, "due_s": 4000}
    assert ask("POST", "/v1/orders", order)[1]["answer"] == "yes"
    assert ask("PATCH", OWN, {key: kept})[0] == 200
    if reason:
        answer = ask("POST", "/v1/orders", order | {"id": "other", key: impossible})[1]
        assert (answer["answer"], answer["reason"]) == ("no", reason), answer
        status, problem = ask("PATCH", OWN, {key: impossible})
        assert (status, reason in problem["detail"]) == (409, True), problem
    held = getattr(rig.world.hosts[C].agent.ledger.get(ORDER["id"]).task, key)
    assert held == (tuple(kept) if key == "needs" else kept)


def test_an_order_without_an_answer_is_pending_and_one_without_a_coordinator_is_not_taken(ask, rig):
    rig.isolate("a")
    status, answer = ask("POST", "/v1/orders?wait_s=0", ORDER)
    assert (status, answer["answer"]) == (202, "pending")
    rig.world.kill(C)
    assert ask("POST", "/v1/orders", ORDER | {"id": "other"})[0] == 503
    rig.world.start(C)
    rig.heal()
    rig.run_to(400)
    assert (ask("GET", OWN)[1]["answer"], ask("GET", "/v1/orders/other")[0]) == ("yes", 404)


def test_events_of_another_run_are_a_conflict(ask):
    ask("POST", "/v1/orders", ORDER)
    page = ask("GET", "/v1/events")[1]
    assert ask("GET", f"/v1/events?after={page['latest']}&run={page['run']}")[1]["events"] == []
    assert ask("GET", "/v1/events?after=1&run=yesterday")[0] == 409
    assert ask("GET", "/v1/events?after=99&wait_s=60")[0] == 409


def test_a_request_that_is_repeated_on_its_way_does_not_sell_a_refused_order_again(rig):
    fleet, anvil = RigFleet(rig), wire.Order("anvil", wire.Place(), wire.Place(x=90), 50)
    for attempt, answers in (("one", 1), ("one", 1), ("two", 2)):
        assert fleet.submit([anvil], attempt=attempt)[0].verdict == "no"
        assert len(fleet.coordinator.ledger.get("anvil").answers) == answers


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (ORDER | {"payload_kg": "1"}, "payload_kg: input should be a valid number"),
        (ORDER | {"payload_kg": float("nan")}, "payload_kg: input should be a finite number"),
        (ORDER | {"due": 900}, "due: there is no such field"),
        (ORDER | {"due_s": 0}, "due_s: input should be greater than 0"),
        (ORDER | {"due_s": 900, "due_at": "15:00"}, "due_at: due_s is given too"),
        (ORDER | {"due_at": "soon"}, "is not a time such as"),
        (ORDER | {"due_at": "+-5 min"}, "is not a time from now"),
        (ORDER | {"pickup": "hbu"}, "pickup: no place or station is called"),
        (ORDER | {"pickup": {"x": 1}}, "pickup: give lat and lon, or x and y, or a name"),
        (ORDER | {"pickup": {"lat": 45, "lon": 7}}, "this scenario's points are x and y"),
        (ORDER | {"id": "a\0b"}, "id: must be plain text"),
        (ORDER | {"id": "\ud800"}, "id: "),
        ({"id": "n"}, "pickup: field required"),
        (b"{", "send a JSON object"),
        (b"[]", "send a JSON object"),
    ],
    ids=ascii,
)
def test_a_malformed_order_is_told_why_and_leaves_no_trace(ask, body, cause):
    status, problem = ask("POST", "/v1/orders", body)
    assert (status, cause in problem["detail"]) == (422, True), problem
    assert ask("GET", "/v1/status")[1]["orders"] == []


def test_it_needs_the_token_and_limits_the_size(ask):
    for wrong in ("", "Bearer ", "Bearer \xe9", f"Basic {TOKEN}", f"Bearer {TOKEN[1:]}"):
        assert ask("POST", "/v1/orders", ORDER, Authorization=wrong)[0] == 401
        assert ask("GET", "/v1/events", Authorization=wrong)[0] == 401
    assert ask("POST", "/v1/orders", ORDER, Host="elsewhere.example")[0] == 400
    padded = json.dumps(ORDER).encode().ljust(gate.MOST_BYTES + 1)
    assert ask("POST", "/v1/orders", padded)[0] == 413
    assert ask("POST", "/v1/orders", b"0\r\n\r\n", Transfer_Encoding="chunked")[0] == 411
    assert ask("GET", OWN)[0] == 404
    assert TOKEN not in ask("GET", "/")[1]
    assert ask("POST", "/v1/orders", padded[:-1])[0] == 200


def test_the_rate_is_limited_and_strangers_cannot_use_it_up():
    clock, own = [0.0], Headers({"authorization": f"Bearer {TOKEN}"})
    guard = gate.Gate(None, TOKEN, lambda: clock[0])

    def passed(count, headers=own):
        return sum(guard.refusal(headers) is None for _ in range(count))

    assert passed(5000, Headers()) == 0
    assert passed(5000) == gate.BURST
    assert (guard.refusal(own).status_code, guard.refusal(own).headers["retry-after"]) == (429, "1")
    clock[0] += 2
    assert passed(5000) == 2 * gate.RATE_PER_S


def test_the_openapi_document_has_every_route_and_every_field_of_an_order(ask):
    document = ask("GET", "/openapi.json", Authorization="")[1]
    operations = [each for path in document["paths"].values() for each in path.values()]
    assert {each["operationId"] for each in operations} == {
        *("submit", "look_up", "amend", "cancel", "locate", "events", "status"),
        *("withdraw", "restore", "close", "reopen", "restrict", "reopen_airspace"),
        "restrict_by_file",
    }
    assert all(each["security"] == [{"HTTPBearer": []}] for each in operations)
    described = set(document["components"]["schemas"]["Order"]["properties"])
    assert described == {field.name for field in fields(wire.Order)} - {"announce_s"}


def test_a_rounded_point_at_a_station_is_that_station():
    day = replace(DAY, stations=(station("hub", (0.04, 300)),))
    assert inputs.Place(x=0.0, y=300.0).on_wire(day) == wire.Place(name="hub")
    assert inputs.Place(x=1.0, y=300.0).on_wire(day) == wire.Place(x=1, y=300)
