// What passes between Python and this kernel. routing/kernel.py reads its layouts from this file,
// so every struct here is a plain list of doubles, and every enum a plain list of names.
#pragma once

#include <limits>

namespace route {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Airframe {
  double mass_kg, k1, k2, c2, c4, idle_w, wing, translational_lift;
  double min_speed_mps, max_speed_mps, max_payload_kg, max_parcels, single_release;
  double wind_east_mps, wind_north_mps;
  double climb_m, climb_mps, descent_mps, team_climb_mps, team_descent_mps, hover_s;
  double energy_factor, time_factor, allowance_s;
  double capacity_j, full_j;
};

struct Station {
  double x_m, y_m, full_charge_s;
};

// A time in which a station has no charger for this UAV. From minus infinity, it is closed.
struct Busy {
  double station, from_s, until_s;
};

enum Kind { kPickup, kDropoff, kWait, kCharge, kToStation };

// One stop of a route, with the rules of its task as times.
struct Call {
  double kind;
  double job;       // what ties a pick-up to its drop-off; for a charge, the station
  double x_m, y_m;  // NaN for a wait at the nearest station
  double load_kg;
  double open_s, close_s;          // between which it must land
  double service_s, leave_from_s;  // how long it stays at least, and until when
  double aboard_s;                 // the longest from take-off at the pick-up to this landing
  double team_s;                   // the duration of a flight with other carriers, or 0
  double haste_w;                  // the price of each second after `count_from_s`; it sets speeds
  double wait_w;                   // likewise, but it sets none
  double count_from_s;
  double loss;  // by the order of goals, if it lands after `count_from_s`
};

// A UAV on the ground, and the conditions under which it plans.
struct Vehicle {
  double x_m, y_m, time_s, battery_j, free_since_s;
  double reserve_j, first_reserve_j;  // the second holds if it first flies to a station
  double time_price_w;                // of each second in flight
  double pace_w;                      // a price of time that sets speeds, and costs nothing
  double hold_up_s;                   // allowed after each flight
  double homing;                      // the flight to a station after the last stop has its cost
  double loaded_recharge;
  double first_station;       // or -1
  double home_x_m, home_y_m;  // a further place for waits, or NaN
  double finished;            // tasks that count as its workload already
};

enum Finding {
  kFeasible,
  kMalformed,
  kOverload,
  kNoTrack,
  kNoStation,
  kTeam,
  kBattery,
  kBanned,
  kAboard,
  kLate
};

struct Verdict {
  double finding;
  double stop;  // where it fails, by its place in the route
  double miss;
  double cost_j, energy_j, loss, end_s;
};

inline Verdict failure(Finding finding, int stop, double miss = 0) {
  return {double(finding), double(stop), miss, kInfinity, 0, 0, 0};
}

// A flight and what is done at its end; or one spell on a charger.
struct Step {
  double kind;
  double first_stop, stops;
  double station;
  double x_m, y_m, payload_kg;
  double start_s, end_s, speed_mps, energy_j, battery_j;
  double idle_s;   // spent waiting, before the flight or after it
  double slack_s;  // by which it could land later
  double airspace;
};

// A task that a search may move. Calls are told by their index; -1 is none.
struct Job {
  double pickup, dropoff, late_dropoff;
  double worth;  // what is lost, by the order of goals, if it is left out
};

struct Effort {
  double seed, work, time_limit_s;
  double workload_weight_j, makespan_weight_w;
  double move_j;  // what it costs to give a task to another UAV
};

struct TrackQuery {
  double from_x_m, from_y_m, to_x_m, to_y_m, payload_kg, team;
  double airspace;  // a choice of the zones in time to go round; 0 is none
};

// A time in which a track may not be flown.
struct Ban {
  double from_s, until_s;
  double way_out_m;  // from its end, if that is in the zone
  double detour;     // the airspace that avoids this zone too
};

}  // namespace route
