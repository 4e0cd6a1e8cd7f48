// The one cheap bound: a route at top speed for its times, and at its cheapest for its cost, along
// straight lines and with no way to a station. It ranks the places for a pair of stops.
#pragma once

#include <vector>

#include "gauge.hpp"

namespace route {

// Between two stops, before the first or after the last.
struct Gap {
  const Call *from, *to;  // `to` is null after the last
  Clock clock;            // at `from`
  double latest_s;        // for landing at `to`
  double load_kg;
  int parcels;
  Hop hop;
  Rate rate;
  double cost_j;
  // Its time at `from`, less what its spare charge took to get; and the latest for that at `to`.
  double drained_s, latest_drained_s, use_s;

  // Whether the rest is in time, if `last` comes before `to`.
  bool admits(const Clock& at, const Call& last, const Hop& onward) const {
    if (!to) return at.arrival_s < kInfinity;
    const bool joined = onward.flights == 0 && joins(last, *to);
    return (joined ? at.arrival_s : at.leave_s + onward.time_s) <= latest_s + 1e-6 &&
           at.leave_s < kInfinity;
  }
};

// At one place, where nothing speaks against unloading first. It would take a hop of no length.
inline bool unloads_second(const Call& first, const Call& second) {
  return first.kind == kPickup && second.kind == kDropoff && first.job != second.job &&
         place_of(first) == place_of(second) && first.close_s == kInfinity && second.open_s <= 0;
}

// Where a pick-up and its drop-off go: before the stops that now have these places.
struct Opening {
  double estimate_j;
  int tour, pickup_gap, dropoff_gap;
  bool operator<(const Opening& other) const { return estimate_j < other.estimate_j; }
};

struct Tour {
  Route route;
  std::vector<Gap> gaps;
  Verdict verdict{}, guessed{};
  int tasks = 0;

  // `origin` is a call that stands for the UAV's start.
  void summarise(const Uav& uav, const Gauge& gauge, const Call& origin,
                 const std::vector<Call>& calls) {
    const int size = int(route.size());
    gaps.resize(size + 1);
    const double s_per_j = gauge.s_per_j < kInfinity ? gauge.s_per_j : 0;
    double load_kg = 0, drained_s = uav.time_s - s_per_j * gauge.usable_j;
    int parcels = 0;
    tasks = 0;
    for (const int id : route) {
      const int sign = -sign_of(calls[id]);
      load_kg += sign * calls[id].load_kg, parcels += sign, tasks += sign > 0;
    }
    Clock clock{uav.free_since_s, uav.time_s};
    for (int at = 0; at <= size; ++at) {
      Gap& gap = gaps[at];
      gap.from = at ? &calls[route[at - 1]] : &origin,
      gap.to = at < size ? &calls[route[at]] : nullptr;
      gap.clock = clock, gap.load_kg = parcels ? load_kg : 0, gap.parcels = parcels;
      gap.hop = gauge.hop(*gap.from, gap.to), gap.rate = gauge.rate(gap.load_kg);
      gap.cost_j = gap.rate.of(gap.hop), gap.use_s = gauge.use_s(gap.hop, gap.load_kg);
      gap.drained_s = drained_s;
      if (!gap.to) break;
      clock = Gauge::advance(clock, *gap.from, *gap.to, gap.hop);
      drained_s = std::max(drained_s + gap.use_s + gap.hop.flights * gap.to->service_s,
                           clock.leave_s - s_per_j * std::max(gauge.full_j, gauge.usable_j));
      load_kg += sign_of(*gap.to) * gap.to->load_kg, parcels += sign_of(*gap.to);
    }
    gaps[size].latest_s = gaps[size].latest_drained_s = kInfinity;
    double leave_by_s = kInfinity;
    for (int at = size; at-- > 0;) {
      const Call& call = *gaps[at].to;
      const Gap& next = gaps[at + 1];
      const bool joined = next.to && next.hop.flights == 0 && joins(call, *next.to);
      if (!joined) leave_by_s = next.latest_s - next.hop.time_s;
      gaps[at].latest_s =
          std::min({call.close_s, leave_by_s - call.service_s, joined ? next.latest_s : kInfinity});
      const double onward_s = next.use_s + gaps[at].hop.flights * call.service_s;
      gaps[at].latest_drained_s = std::min(call.close_s, next.latest_drained_s - onward_s);
    }
  }

  // Passes on each opening that costs less than `limit_j`, which `offer` may lower.
  template <class Offer>
  int find_openings(const Gauge& gauge, const Call& pickup, const Call& dropoff,
                    const double& limit_j, Offer offer) const {
    const int size = int(route.size());
    const double load_kg = pickup.load_kg, weight_w = dropoff.haste_w + dropoff.wait_w;
    int work = 1;
    for (int first = 0; first <= size && gaps[first].clock.arrival_s <= pickup.close_s;
         ++first, ++work) {
      const Gap& gap = gaps[first];
      if (gap.latest_s < pickup.leave_from_s - pickup.service_s) continue;
      if (!gauge.holds(gap.load_kg + load_kg, gap.parcels + 1)) continue;
      if (gap.to && unloads_second(pickup, *gap.to)) continue;
      // To take it along with a parcel from the same place is the same as to lift it second.
      const bool only_alone = gap.to && joins(pickup, *gap.to);
      const Hop in = gauge.hop(*gap.from, &pickup);
      double added_j = gap.rate.of(in) - gap.cost_j;
      Clock clock = Gauge::advance(gap.clock, *gap.from, pickup, in);
      const Call* last = &pickup;
      for (int second = first; clock.arrival_s <= dropoff.close_s; ++second, ++work) {
        const Gap& here = gaps[second];
        const Rate laden = gauge.rate(here.load_kg + load_kg);
        const Hop through = second == first && here.to ? gauge.hop(pickup, here.to) : here.hop;
        const bool may_pass = here.to && here.admits(clock, *last, through);
        if (here.to && (!may_pass || added_j + laden.of(through) >= limit_j)) break;
        if (here.latest_s >= dropoff.open_s && !(here.to && joins(dropoff, *here.to)) &&
            !unloads_second(*last, dropoff)) {
          const Hop out = gauge.hop(*last, &dropoff), on = gauge.hop(dropoff, here.to);
          const Clock dropped = Gauge::advance(clock, *last, dropoff, out);
          double cost_j = added_j + laden.of(out) + here.rate.of(on);
          const auto has_charge = [&] {
            const double drained_s = gap.drained_s + gauge.use_s(in, gap.load_kg) +
                                     in.flights * pickup.service_s +
                                     gauge.use_s(out, gap.load_kg + load_kg);
            return drained_s <= dropoff.close_s &&
                   drained_s + dropoff.service_s * on.flights + gauge.use_s(on, gap.load_kg) <=
                       gap.latest_drained_s;
          };
          if (cost_j < limit_j && here.admits(dropped, dropoff, on) &&
              (second > first || has_charge())) {
            cost_j += weight_w * std::max(dropped.arrival_s - dropoff.count_from_s, 0.0);
            if (cost_j < limit_j) offer(cost_j, first, second);
          }
        }
        if (!here.to || here.to->kind == kWait || only_alone) break;
        const Gap& next = gaps[second + 1];
        if (!gauge.holds(next.load_kg + load_kg, next.parcels + 1)) break;
        clock = Gauge::advance(clock, *last, *here.to, through);
        added_j += laden.of(through) - next.cost_j, last = here.to;
      }
    }
    return work;
  }

  void with(const Opening& opening, int pickup, int dropoff, Route& longer) const {
    longer = route;
    longer.insert(longer.begin() + opening.dropoff_gap, dropoff);
    longer.insert(longer.begin() + opening.pickup_gap, pickup);
  }
};

// Parcels where the UAV stands have been loading since it was free, as if it had just landed.
inline Call origin_of(const Uav& uav) {
  Call origin{};
  origin.kind = kPickup, origin.x_m = uav.x_m, origin.y_m = uav.y_m;
  origin.open_s = -kInfinity, origin.close_s = kInfinity;
  return origin;
}

}  // namespace route
