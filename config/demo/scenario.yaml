# The bundled demo, a short live day: six drones, and 24 orders that come in over an hour.
# The couriers and the haulers take several parcels on a trip where that pays.
# Illustrative throughout. generate_map.py made the population and the no-fly zones; they describe
# no real place, whatever lies at these coordinates. The fleet and the orders are made up too.
format: 2
name: demo (illustrative city)
start: 2026-05-04 11:00
energy: {model: phased, altitude_m: 60, loading_s: 30, unloading_s: 20}
reserve: 0.15
separation: {horizontal_m: 30, vertical_m: 10, buffer_s: 10, levels_m: [60, 75]}
map:
  population: population.geojson
  no_fly: no_fly.geojson
  no_fly_margin_m: 30
  cell_m: 25
  max_risk_per_h: 1.0e-6
types:
  swift: {mass_kg: 1.5, rotor_area_m2: 0.2, drag_area_m2: 0.15, max_speed_mps: 18, battery_j: 450000, max_payload_kg: 1}
  courier: {mass_kg: 2.5, rotor_area_m2: 0.32, drag_area_m2: 0.25, max_speed_mps: 20, battery_j: 780000, max_payload_kg: 2, max_parcels: 2}
  hauler: {mass_kg: 4.5, rotor_area_m2: 0.6, drag_area_m2: 0.45, max_speed_mps: 17, battery_j: 1400000, max_payload_kg: 4, max_parcels: 3}
uavs:
  - {id: swift1, type: swift, at: {lat: 47.0013, lon: 3.5770}}
  - {id: swift2, type: swift, at: {lat: 47.0135, lon: 3.6099}, charge: 0.6}
  - {id: courier1, type: courier, at: {lat: 46.9856, lon: 3.6177}}
  - {id: courier2, type: courier, at: {lat: 47.0135, lon: 3.6099}}
  - {id: hauler1, type: hauler, at: {lat: 47.0013, lon: 3.5770}, charge: 0.7}
  - {id: hauler2, type: hauler, at: {lat: 46.9856, lon: 3.6177}}
stations:
  - {id: west, at: {lat: 47.0013, lon: 3.5770}, full_charge_s: 900, chargers: 1}
  - {id: north, at: {lat: 47.0135, lon: 3.6099}, full_charge_s: 900, chargers: 1}
  - {id: south, at: {lat: 46.9856, lon: 3.6177}, full_charge_s: 900, chargers: 2}
tasks:
  - {id: books, pickup: {lat: 47.0103, lon: 3.6283}, dropoff: {lat: 47.0171, lon: 3.5921}, payload_kg: 1.6, due_s: 1200}
  - {id: bread, pickup: {lat: 47.0013, lon: 3.6033}, dropoff: {lat: 47.0144, lon: 3.5684}, payload_kg: 0.6, due_s: 900}
  - {id: insulin, pickup: {lat: 46.9915, lon: 3.6092}, dropoff: {lat: 46.9820, lon: 3.6375}, payload_kg: 0.2, due_s: 900}
  - {id: tools, pickup: {lat: 46.9946, lon: 3.5744}, dropoff: {lat: 46.9955, lon: 3.6158}, payload_kg: 3.2, due_s: 1500}
  - {id: letters, pickup: {lat: 47.0103, lon: 3.6283}, dropoff: {lat: 47.0153, lon: 3.6000}, payload_kg: 0.4, due_s: 1500}
  - {id: flowers, pickup: {lat: 47.0013, lon: 3.6033}, dropoff: {lat: 47.0153, lon: 3.6355}, payload_kg: 0.8, announce_s: 120, due_s: 1800}
  - {id: paint, pickup: {lat: 46.9946, lon: 3.5744}, dropoff: {lat: 46.9919, lon: 3.6210}, payload_kg: 0.8, announce_s: 240, due_s: 2400}
  - {id: bandages, pickup: {lat: 46.9915, lon: 3.6092}, dropoff: {lat: 46.9811, lon: 3.5803}, payload_kg: 0.9, announce_s: 300, due_s: 2100}
  - {id: cheese, pickup: {lat: 47.0013, lon: 3.6033}, dropoff: {lat: 46.9883, lon: 3.6250}, payload_kg: 1.4, announce_s: 900, due_s: 2700}
  - {id: shoes, pickup: {lat: 47.0103, lon: 3.6283}, dropoff: {lat: 46.9937, lon: 3.5961}, payload_kg: 1.1, announce_s: 900, due_s: 2700}
  - {id: inhaler, pickup: {lat: 46.9915, lon: 3.6092}, dropoff: {lat: 47.0054, lon: 3.5869}, payload_kg: 0.2, announce_s: 1200, due_s: 3000}
  - {id: cables, pickup: {lat: 46.9946, lon: 3.5744}, dropoff: {lat: 46.9811, lon: 3.6039}, payload_kg: 1.8, announce_s: 1500, due_s: 3300}
  - {id: coffee, pickup: {lat: 47.0013, lon: 3.6033}, dropoff: {lat: 46.9865, lon: 3.5842}, payload_kg: 0.7, announce_s: 1800, due_s: 3600}
  - {id: fruit, pickup: {lat: 47.0013, lon: 3.6033}, dropoff: {lat: 46.9847, lon: 3.5790}, payload_kg: 1.2, announce_s: 1800, due_s: 3600}
  - {id: printer, pickup: {lat: 47.0103, lon: 3.6283}, dropoff: {lat: 46.9865, lon: 3.6342}, payload_kg: 3.6, announce_s: 2100, due_s: 3900}
  - {id: vitamins, pickup: {lat: 46.9915, lon: 3.6092}, dropoff: {lat: 47.0081, lon: 3.6316}, payload_kg: 0.5, announce_s: 2400, due_s: 4200}
  - {id: eye-drops, pickup: {lat: 46.9915, lon: 3.6092}, dropoff: {lat: 47.0117, lon: 3.6340}, payload_kg: 0.1, announce_s: 2400, due_s: 4200}
  - {id: filters, pickup: {lat: 46.9946, lon: 3.5744}, dropoff: {lat: 47.0108, lon: 3.5987}, payload_kg: 1.3, announce_s: 2700, due_s: 4500}
  - {id: camera, pickup: {lat: 47.0103, lon: 3.6283}, dropoff: {lat: 47.0117, lon: 3.5750}, payload_kg: 0.9, announce_s: 3300, due_s: 5100}
  - {id: pump, pickup: {lat: 46.9946, lon: 3.5744}, dropoff: {lat: 46.9793, lon: 3.6223}, payload_kg: 2.4, announce_s: 3600, due_s: 5400}
  # More than any of the fleet can lift: the summary says why it stays behind.
  - {id: generator, pickup: {lat: 46.9946, lon: 3.5744}, dropoff: {lat: 47.0171, lon: 3.6329}, payload_kg: 9, due_s: 5400}
  # Urgent: a drone auctions each, and the soonest wins.
  - {id: blood, pickup: {lat: 47.0117, lon: 3.5895}, dropoff: {lat: 46.9829, lon: 3.5777}, payload_kg: 0.8, urgent: true, announce_s: 700, due_s: 1700}
  - {id: biopsy, pickup: {lat: 46.9829, lon: 3.5777}, dropoff: {lat: 46.9919, lon: 3.6289}, payload_kg: 0.3, urgent: true, announce_s: 2000, due_s: 3000}
  - {id: antivenom, pickup: {lat: 46.9919, lon: 3.6289}, dropoff: {lat: 47.0117, lon: 3.5895}, payload_kg: 1.2, urgent: true, announce_s: 3400, due_s: 4900}
