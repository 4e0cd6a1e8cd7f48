// Ruin and recreate, after Christiaens and Vanden Berghe ("Slack induction by string removals for
// vehicle routing problems", 2020).
#pragma once

#include "neighbours.hpp"

namespace route {

class Rebuild {
 public:
  struct Size {
    int mean_stops, longest_string, hopefuls;  // Those are unserved tasks that get another chance.
  };

  std::vector<int> movable;

  Rebuild(Plan& plan, const Neighbours& neighbours, Random& random)
      : plan_(plan), neighbours_(neighbours), random_(random) {
    for (int job = 0; job < int(plan.problem.jobs.size()); ++job) {
      if (plan.is_movable(job)) movable.push_back(job);
    }
  }

  std::size_t unserved() {
    unserved_.clear();
    for (const int job : movable) {
      if (plan_.holder[job] == kNobody) unserved_.push_back(job);
    }
    return unserved_.size();
  }

  // The most important and the earliest first, for as long as `goes_on()`.
  template <class GoesOn>
  void insert_unserved(GoesOn goes_on) {
    unserved(), pending_ = unserved_;
    sort_pending([&](int job) { return call(plan_.problem.jobs[job].dropoff).close_s; });
    for (const int job : pending_) {
      if (goes_on()) plan_.insert(job, 4 * kTries, false);
    }
  }

  // False if the plan must be undone, as it is once it cannot end within `allowance_j` of `now`.
  // A task that stays out grows in worth by `neglect_j`, until an easier one gives way to it; the
  // allowance is changed by that.
  bool attempt(const Size& size, const Score& now, double& allowance_j, double neglect_j) {
    if (!ruin(size)) return false;
    for (const int job : unserved_) allowance_j += neglects_j_[job] += neglect_j;
    if (!recreate({now.loss, now.cost_j + allowance_j})) return false;
    for (const int job : pending_) allowance_j -= neglects_j_[job] * (plan_.holder[job] == kNobody);
    return true;
  }

  void forget_neglect() { neglects_j_.assign(plan_.problem.jobs.size(), 0); }

 private:
  static constexpr int kTries = 5;
  static constexpr double kBlink = 0.01;

  const Call& call(double id) const { return plan_.problem.calls[int(id)]; }

  // Takes strings of stops out of a few routes that pass near one another.
  bool ruin(const Size& size) {
    pending_.clear(), ruined_.clear(), unserved_.clear();
    if (size.hopefuls && unserved()) {
      random_.shuffle(unserved_);
      unserved_.resize(std::min<std::size_t>(unserved_.size(), size.hopefuls));
    }
    const bool anywhere = unserved_.empty() || random_.chance(1.0 / (1 + size.hopefuls));
    const int seed = anywhere ? movable[random_.below(movable.size())] : unserved_[0];
    const Job& task = plan_.problem.jobs[seed];
    const std::vector<int>& near =
        neighbours_.near[int(random_.chance(0.5) ? task.pickup : task.dropoff)];
    const double used_tours = double(
        std::count_if(plan_.tours.begin(), plan_.tours.end(), [](auto& t) { return t.tasks > 0; }));
    const double longest = std::clamp(2 * double(movable.size()) / std::max(used_tours, 1.0), 1.0,
                                      double(size.longest_string));
    const std::size_t strings =
        1 + std::size_t(random_.uniform() * (4 * size.mean_stops / (1 + longest) - 1) / 2);
    for (std::size_t rank = 0; rank < near.size() && ruined_.size() < strings; ++rank) {
      const int uav = plan_.holder[plan_.job_of(near[rank])];
      if (uav == kNobody || !plan_.is_open(uav) || std::count(ruined_.begin(), ruined_.end(), uav))
        continue;
      ruined_.push_back(uav);
      const int through = plan_.place_of(plan_.job_of(near[rank]), Kind(call(near[rank]).kind));
      if (through < 0 || !remove_string(uav, through, int(longest), unserved_.empty()))
        return false;
    }
    pending_.insert(pending_.end(), unserved_.begin(), unserved_.end());
    return true;
  }

  // A split string spares a run in its middle.
  bool remove_string(int uav, int through, int longest, bool may_split) {
    const Route& route = plan_.tours[uav].route;
    const int size = int(route.size()), taken = 1 + random_.below(std::min(size, longest));
    const bool split = may_split && taken > 1 && taken < size && random_.chance(0.5);
    const int spared = split ? 1 + random_.below(size - taken) : 0, length = taken + spared;
    const int earliest = std::max(through - length + 1, 0),
              latest = std::min(through, size - length);
    const int first = earliest + random_.below(latest - earliest + 1);
    const int before_gap = split ? 1 + random_.below(taken - 1) : taken;
    const std::size_t before = pending_.size();
    const auto is_out = [&](int job) {
      return std::count(pending_.begin() + before, pending_.end(), job) > 0;
    };
    for (int count = 0; count < taken; ++count) {
      const int job = plan_.job_of(route[first + count + spared * (count >= before_gap)]);
      if (plan_.is_movable(job) && !is_out(job)) pending_.push_back(job);
    }
    shorter_.clear();
    std::copy_if(route.begin(), route.end(), std::back_inserter(shorter_),
                 [&](int id) { return !is_out(plan_.job_of(id)); });
    return plan_.reroute(uav, shorter_);
  }

  template <class Key>
  void sort_pending(Key key) {
    const auto& jobs = plan_.problem.jobs;
    std::stable_sort(pending_.begin(), pending_.end(), [&](int one, int two) {
      return jobs[one].worth != jobs[two].worth ? jobs[one].worth > jobs[two].worth
                                                : key(one) < key(two);
    });
  }

  bool recreate(const Score& limit) {
    const auto& jobs = plan_.problem.jobs;
    random_.shuffle(pending_);
    const int order = random_.below(6);
    if (order < 5 || unserved_.empty()) {  // Otherwise a lesser task may go first, to make room.
      sort_pending([&](int job) {
        const Call &pickup = call(jobs[job].pickup), &dropoff = call(jobs[job].dropoff);
        if (order == 0) return dropoff.close_s - pickup.leave_from_s;
        if (order == 1) return -distance_m(place_of(pickup), place_of(dropoff));
        return order == 2 ? dropoff.close_s : 0;
      });
    }
    double hope = 0;  // what the rest could still win back
    for (const int job : pending_) hope += jobs[job].worth;
    for (const int job : pending_) {
      hope -= jobs[job].worth, plan_.insert(job, kTries, false, &random_, kBlink);
      const Score now = plan_.score();
      if (limit.beats({now.loss - hope, now.cost_j})) return false;
    }
    return true;
  }

  Plan& plan_;
  const Neighbours& neighbours_;
  Random& random_;
  std::vector<int> pending_, unserved_, ruined_;
  std::vector<double> neglects_j_;
  Route shorter_;
};

}  // namespace route
