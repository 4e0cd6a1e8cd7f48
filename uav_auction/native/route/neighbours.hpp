// Which stops a move may take together.
#pragma once

#include "plan.hpp"

namespace route {

// For each call, and then each UAV's start, the calls that lie nearest in place and time.
struct Neighbours {
  std::vector<std::vector<int>> near, pickups;

  explicit Neighbours(const Problem& problem) {
    constexpr std::size_t kNear = 60, kPickups = 12;
    constexpr double kMetresASecondApart = 1;
    std::vector<Call> places = problem.calls;
    for (const auto& member : problem.members) {
      Call& start = places.emplace_back();
      start.x_m = member.vehicle.x_m, start.y_m = member.vehicle.y_m;
      start.open_s = start.close_s = member.vehicle.time_s;
    }
    std::vector<std::pair<double, int>> ranked;
    const auto nearest = [&](const Call& from, std::size_t most, bool only_pickups) {
      ranked.clear();
      for (const Job& job : problem.jobs) {
        for (const double id : {job.pickup, only_pickups ? -1 : job.dropoff}) {
          if (id < 0 || job.pickup < 0 || std::isnan(from.x_m)) continue;
          const Call& to = problem.calls[int(id)];
          const double first_s = std::max(from.open_s, from.leave_from_s),
                       next_s = std::max(to.open_s, to.leave_from_s);
          const double apart_s = std::abs(std::max(next_s, 0.0) - std::max(first_s, 0.0));
          ranked.push_back({distance_m(place_of(from), place_of(to)) +
                                kMetresASecondApart * std::min(apart_s, 1e9),
                            int(id)});
        }
      }
      most = std::min(most, ranked.size());
      std::partial_sort(ranked.begin(), ranked.begin() + most, ranked.end());
      std::vector<int> ids;
      for (std::size_t rank = 0; rank < most; ++rank) ids.push_back(ranked[rank].second);
      return ids;
    };
    for (std::size_t id = 0; id < places.size(); ++id) {
      const bool start = id >= problem.calls.size();
      near.push_back(start ? std::vector<int>() : nearest(places[id], kNear, false));
      pickups.push_back(start || places[id].kind != kPickup ? nearest(places[id], kPickups, true)
                                                            : std::vector<int>());
    }
  }
};

}  // namespace route
