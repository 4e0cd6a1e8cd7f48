// What one UAV takes to fly a straight line, from tables and at no cost in time.
#pragma once

#include <array>
#include <vector>

#include "visits.hpp"

namespace route {

struct Hop {
  double time_s = 0, air_m = 0, flights = 0;
};

// What flying costs with one load.
struct Rate {
  double per_m_j, per_flight_j;
  double of(const Hop& hop) const { return hop.air_m * per_m_j + hop.flights * per_flight_j; }
};

// When a UAV lands at a stop at the earliest, and leaves it. Infinite if that is too late.
struct Clock {
  double arrival_s, leave_s;
};

inline int sign_of(const Call& call) {
  return call.kind == kPickup ? 1 : call.kind == kDropoff ? -1 : 0;
}

class Gauge {
 public:
  static constexpr int kSpeeds = 8;  // from that of its own price of time to its top speed
  using Speeds = std::array<float, kSpeeds>;
  double usable_j, full_j;     // above the reserve: now, and after a charge
  double s_per_j = kInfinity;  // at the quickest station

  Gauge(const Uav& uav, bool guesses) : uav_(&uav), kind_(&uav.book->airframe) {
    wind_mps_ = distance_m({0, 0}, {kind_->wind_east_mps, kind_->wind_north_mps});
    usable_j = uav.battery_j - uav.reserve_j, full_j = kind_->full_j - uav.reserve_j;
    for (const Charger& charger : uav.chargers) {
      if (!charger.closed()) s_per_j = std::min(s_per_j, 1 / charger.rate_w);
    }
    for (int step = 0; step <= kLoads + 1; ++step) {
      const Flight flight = uav.book->level(1, step * kind_->max_payload_kg / kLoads);
      const Pace pace = flight.at_price(uav.time_price_w);
      const double fixed_j = flight.fixed_j + uav.time_price_w * flight.fixed_s;
      rates_[step] = {pace.energy_j + uav.time_price_w * pace.time_s - fixed_j, fixed_j};
      if (guesses) tabulate(flight, tables_[step]);
      if (step == 0) fixed_s_ = flight.fixed_s, cruise_mps_ = pace.speed_mps;
    }
    cruise_mps_ = std::min(std::max(cruise_mps_, 1.5 * wind_mps_), kind_->max_speed_mps);
    per_kg_ = kind_->max_payload_kg > 0 ? kLoads / kind_->max_payload_kg : 0;
    pace_spm_ = kind_->time_factor / kind_->max_speed_mps;
  }

  double least_j(const Hop& hop, double load_kg) const {
    const Table& table = tables_[int(load_kg * per_kg_ + 0.5)];
    return hop.air_m * table.least_j_per_m + hop.flights * table.fixed_j;
  }

  // The least time for a flight and the charge that it takes. Only a search knows it.
  double use_s(const Hop& hop, double load_kg) const {
    const Table& table = tables_[int(load_kg * per_kg_)];
    return hop.air_m * table.use_spm + hop.flights * table.use_s;
  }

  // In a wind the two ends of the range are right, and the speeds between are spread evenly.
  void at_each_speed(const Hop& hop, double load_kg, Speeds& time_s, Speeds& energy_j) const {
    const Table& table = tables_[int(load_kg * per_kg_ + 0.5)];
    const float fixed_s = float(hop.flights * (fixed_s_ + uav_->hold_up_s));
    const float fixed_j = float(hop.flights * table.fixed_j);
    const float top_s = std::max(float(hop.time_s) - fixed_s, 0.0f);
    const float spare_s = std::max(float(hop.air_m) * table.pace_spm - top_s, 0.0f);
    for (int at = 0; at < kSpeeds; ++at) {
      const float cruise_s = top_s + table.share[at] * spare_s;
      time_s[at] = fixed_s + cruise_s, energy_j[at] = fixed_j + cruise_s * table.watts[at];
    }
  }

  Hop calm(double way_m, double flights) const {
    return {flights * (fixed_s_ + uav_->hold_up_s) + way_m * pace_spm_, way_m, flights};
  }

  // To the nearest station. A wait with no place of its own is at one.
  double home_m(const Call& from) const {
    const double way_m =
        distance_m(place_of(from), uav_->nearest_haven(place_of(from), place_of(from)));
    return way_m > 0 ? way_m : 0;
  }

  // The metres to and from the station that lies least out of the way.
  std::pair<double, double> by_a_station(const Call& from, const Call& to) const {
    std::pair<double, double> best{kInfinity, 0};
    for (const Charger& charger : uav_->chargers) {
      const double in_m = distance_m(place_of(from), charger.at),
                   out_m = distance_m(charger.at, place_of(to));
      if (in_m + out_m < best.first + best.second && !charger.closed()) best = {in_m, out_m};
    }
    return best;
  }

  bool holds(double load_kg, int parcels) const {
    return parcels <= kind_->max_parcels && load_kg <= kind_->max_payload_kg + 1e-10;
  }

  Rate rate(double load_kg) const {
    const double steps = std::min(load_kg * per_kg_, double(kLoads));
    const Rate &low = rates_[int(steps)], &high = rates_[int(steps) + 1];
    const double share = steps - int(steps);
    return {low.per_m_j + share * (high.per_m_j - low.per_m_j),
            low.per_flight_j + share * (high.per_flight_j - low.per_flight_j)};
  }

  // To `to`, or home if that is null. A wait at the nearest station takes no way at all.
  Hop hop(const Call& from, const Call* to) const {
    if (!to && !(uav_->homing > 0)) return {};
    const Place end = to ? place_of(*to) : uav_->nearest_haven(place_of(from), place_of(from));
    const double east_m = end.x_m - from.x_m, north_m = end.y_m - from.y_m;
    const double square = east_m * east_m + north_m * north_m;
    if (!(square > 0)) return {};
    const double fixed_s = fixed_s_ + (to && to->team_s > 0 ? 0 : uav_->hold_up_s);
    if (wind_mps_ == 0) {
      const double way_m = std::sqrt(square);
      return {fixed_s + way_m * pace_spm_, way_m, 1};
    }
    const double tail = kind_->wind_east_mps * east_m + kind_->wind_north_mps * north_m;
    const double cross = kind_->wind_east_mps * north_m - kind_->wind_north_mps * east_m;
    const auto time_s = [&](double mps) {
      return square /
             std::max(tail + std::sqrt(std::max(mps * mps * square - cross * cross, 0.0)), 1e-3);
    };
    return {fixed_s + time_s(kind_->max_speed_mps) * kind_->time_factor,
            time_s(cruise_mps_) * cruise_mps_, 1};
  }

  static Clock advance(const Clock& clock, const Call& from, const Call& to, const Hop& hop) {
    const bool joined = hop.flights == 0 && joins(from, to);
    const double arrival_s =
        std::max(joined ? clock.arrival_s : clock.leave_s + hop.time_s, to.open_s);
    if (arrival_s > to.close_s + 1e-6) return {kInfinity, kInfinity};
    return {arrival_s, std::max({arrival_s + to.service_s, to.leave_from_s, clock.leave_s})};
  }

 private:
  static constexpr int kLoads = 16;

  // Cruising with one load. `share` is what is left of the time that top speed would save.
  struct Table {
    Speeds share, watts;
    float pace_spm;
    double least_j_per_m, fixed_j, use_spm, use_s;
  };

  // Each speed has one price of time, whatever the load.
  void tabulate(const Flight& flight, Table& table) const {
    const Flight middling = uav_->book->level(1, kind_->max_payload_kg / 2);
    const double own_w = uav_->time_price_w + uav_->pace_w;
    const double slow_spm = 1 / middling.at_price(own_w).speed_mps,
                 top_spm = 1 / kind_->max_speed_mps;
    const auto cruise_s = [&](const Pace& pace) { return flight.length_m / pace.speed_mps; };
    const double slow_s = cruise_s(flight.at_price(own_w)), top_s = cruise_s(flight.fastest);
    for (int at = 0; at < kSpeeds; ++at) {
      const double mps = 1 / (slow_spm + (top_spm - slow_spm) * at / (kSpeeds - 1));
      const double price_w = at == 0 ? own_w : std::max(middling.slopes(mps).price_w, own_w);
      const Pace pace = at + 1 < kSpeeds ? flight.at_price(price_w) : flight.fastest;
      table.share[at] = float(slow_s > top_s ? (cruise_s(pace) - top_s) / (slow_s - top_s) : 0);
      table.watts[at] = float((pace.energy_j - flight.fixed_j) / cruise_s(pace));
    }
    table.pace_spm = float(slow_s), table.fixed_j = flight.fixed_j;
    if (s_per_j > 0 && s_per_j < kInfinity && wind_mps_ == 0) {
      const Pace pace = flight.at_price(1 / s_per_j);
      table.use_s = flight.fixed_s + s_per_j * flight.fixed_j;
      table.use_spm = pace.time_s + s_per_j * pace.energy_j - table.use_s;
    }
    table.least_j_per_m = flight.cheapest.energy_j - flight.fixed_j;
  }

  std::array<Table, kLoads + 2> tables_{};
  const Uav* uav_;
  const Airframe* kind_;
  std::array<Rate, kLoads + 2> rates_;
  double fixed_s_ = 0, cruise_mps_ = 0, wind_mps_ = 0, per_kg_ = 0, pace_spm_ = 0;
};

}  // namespace route
