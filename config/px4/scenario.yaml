# Three drones and seven parcels in Turin, flown in about seven minutes.
# The urgent parcel is announced while they are under way.
format: 1
name: px4
energy: {model: cruise, altitude_m: 15}
reserve: 0.2
# PX4 holds its height to 2.5 m, so levels lie 5 m further apart than the rule asks.
map: {ground_amsl_m: 489}  # level, as the simulators' ground is
separation: {horizontal_m: 15, vertical_m: 5, buffer_s: 5, levels_m: [15, 25]}
px4: {overhead_s: 30}  # enough for straight paths
types:
  quad:
    mass_kg: 2
    rotor_area_m2: 0.2
    drag_area_m2: 0.3
    min_speed_mps: 4
    max_speed_mps: 12
    max_payload_kg: 1
    battery_j: 270000
uavs:
  - {id: west, type: quad, at: {lat: 45.08700, lon: 7.63500}, vehicle: px4}
  - {id: north, type: quad, at: {lat: 45.08850, lon: 7.63750}, vehicle: px4}
  - {id: east, type: quad, at: {lat: 45.08680, lon: 7.64400}, vehicle: px4}
stations:
  - {id: depot, at: {lat: 45.08730, lon: 7.63730}, full_charge_s: 600, chargers: 2}
tasks:
  - {id: books, pickup: {lat: 45.08760, lon: 7.63520}, dropoff: {lat: 45.08860, lon: 7.63600}, payload_kg: 0.8, due_s: 900}
  - {id: keys, pickup: {lat: 45.08880, lon: 7.63550}, dropoff: {lat: 45.08800, lon: 7.63440}, payload_kg: 0.1, due_s: 900}
  - {id: lunch, pickup: {lat: 45.08870, lon: 7.63900}, dropoff: {lat: 45.08780, lon: 7.63980}, payload_kg: 0.6, due_s: 900}
  - {id: tools, pickup: {lat: 45.08760, lon: 7.63900}, dropoff: {lat: 45.08790, lon: 7.63760}, payload_kg: 1.0, due_s: 900}
  - {id: seeds, pickup: {lat: 45.08080, lon: 7.64400}, dropoff: {lat: 45.08050, lon: 7.64250}, payload_kg: 0.3, due_s: 900}
  - {id: letter, pickup: {lat: 45.08640, lon: 7.63500}, dropoff: {lat: 45.08670, lon: 7.63650}, payload_kg: 0.1, due_s: 900}
  - id: insulin
    pickup: {lat: 45.08500, lon: 7.64550}
    dropoff: {lat: 45.08380, lon: 7.64500}
    payload_kg: 0.2
    announce_s: 70
    due_s: 480
    urgent: true
