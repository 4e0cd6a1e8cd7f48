// A move that keeps runs of trips together.
//
// A parcel takes its UAV across town, so a good route is a chain in which each drop-off lies near
// the next pick-up, and no single task can leave it cheaply. This move makes one such link, and
// mends the two routes by the best swap of runs or tails.
#pragma once

#include "neighbours.hpp"

namespace route {

class Exchange {
 public:
  Exchange(Plan& plan, const Neighbours& neighbours, Random& random)
      : plan_(plan), neighbours_(neighbours), random_(random) {}

  // Links a drop-off, or a UAV's start, to a near pick-up. False if the plan must be undone.
  bool attempt(const std::vector<int>& movable, double allowance_j) {
    plan_.spend(3);
    const std::size_t pick = random_.below(movable.size() + plan_.tours.size());
    const bool from_start = pick >= movable.size();
    const int one = from_start ? int(pick - movable.size()) : plan_.holder[movable[pick]];
    if (one == kNobody || !plan_.is_open(one)) return false;
    const Tour& first = plan_.tours[one];
    const int one_gap = from_start ? 0 : plan_.place_of(movable[pick], kDropoff) + 1;
    const auto& followers =
        neighbours_
            .pickups[from_start ? plan_.problem.calls.size() + one : first.route[one_gap - 1]];
    if (first.gaps[one_gap].parcels > 0 || followers.empty()) return false;
    const int job = plan_.job_of(followers[random_.below(followers.size())]),
              two = plan_.holder[job];
    if (two == kNobody || two == one || !plan_.is_open(two)) return false;
    const int two_gap = plan_.place_of(job, kPickup);
    return two_gap >= 0 && plan_.tours[two].gaps[two_gap].parcels == 0 &&
           link(one, one_gap, two, two_gap, allowance_j);
  }

 private:
  // The trip after the second gap is to follow the first.
  bool link(int one, int one_gap, int two, int two_gap, double allowance_j) {
    list_runs(one, one_gap, two, two_gap, taken_);
    if (taken_.size() < 2) return false;
    list_runs(two, two_gap, one, one_gap, given_);
    plan_.spend(taken_.size() * given_.size() / 2);
    const Tour &first = plan_.tours[one], &second = plan_.tours[two];
    const Run *best_in = nullptr, *best_out = nullptr;
    for (auto in = taken_.begin() + 1; in != taken_.end(); ++in) {
      const Gap& second_rest = second.gaps[two_gap + in->stops];
      for (const Run& out : given_) {
        const Gap& first_rest = first.gaps[one_gap + out.stops];
        if (out.clock.arrival_s > second_rest.latest_s) break;
        if (in->clock.arrival_s > first_rest.latest_s) continue;
        double added_j = in->added_j + out.added_j;
        if (added_j >= allowance_j || (added_j += join_j(one, *in, first_rest)) >= allowance_j ||
            (added_j += join_j(two, out, second_rest)) >= allowance_j) {
          continue;
        }
        allowance_j = added_j, best_in = &*in, best_out = &out;
      }
    }
    if (!best_in) return false;
    splice(first_route_, first.route, one_gap, best_out->stops, second.route, two_gap,
           best_in->stops);
    splice(second_route_, second.route, two_gap, best_in->stops, first.route, one_gap,
           best_out->stops);
    return plan_.reroute(one, first_route_, two, second_route_);
  }

  static constexpr std::size_t kMostTrips = 30;

  // The first trips after a gap of the giver, flown from a gap of the taker.
  struct Run {
    int stops;
    const Call* last;
    Clock clock;
    double added_j;  // what it costs the taker, less what the giver saves up to its next stop
  };

  void list_runs(int taker, int taker_gap, int giver, int giver_gap, std::vector<Run>& runs) {
    const Gauge& gauge = plan_.gauges[taker];
    const Gap& from = plan_.tours[taker].gaps[taker_gap];
    const std::vector<Gap>& gaps = plan_.tours[giver].gaps;
    Run run{0, from.from, from.clock, 0};
    runs.clear();
    for (const Gap* gap = &gaps[giver_gap]; runs.size() <= kMostTrips; ++gap, ++run.stops) {
      run.added_j -= gap->cost_j;
      if (gap->parcels == 0) runs.push_back(run);
      if (!gap->to || gap->to->kind == kWait || !plan_.may_take(taker, int(gap->to->job))) break;
      const Hop hop = gauge.hop(*run.last, gap->to);
      run.clock = Gauge::advance(run.clock, *run.last, *gap->to, hop);
      if (run.clock.arrival_s == kInfinity || !gauge.holds(gap->load_kg, gap->parcels)) break;
      run.added_j += gauge.rate(gap->load_kg).of(hop), run.last = gap->to;
    }
    plan_.spend(2 + run.stops);
  }

  double join_j(int uav, const Run& run, const Gap& rest) const {
    const Hop hop = plan_.gauges[uav].hop(*run.last, rest.to);
    return rest.admits(run.clock, *run.last, hop) ? rest.rate.of(hop) : kInfinity;
  }

  static void splice(Route& route, const Route& own, int gap, int out, const Route& other, int from,
                     int in) {
    route.assign(own.begin(), own.begin() + gap);
    route.insert(route.end(), other.begin() + from, other.begin() + from + in);
    route.insert(route.end(), own.begin() + gap + out, own.end());
  }

  Plan& plan_;
  const Neighbours& neighbours_;
  Random& random_;
  std::vector<Run> taken_, given_;
  Route first_route_, second_route_;
};

}  // namespace route
