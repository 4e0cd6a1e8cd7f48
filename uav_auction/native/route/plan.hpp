// A fleet's routes while they are being changed: tasks go in and come out, and that can be undone.
#pragma once

#include <deque>
#include <vector>

#include "evaluator.hpp"
#include "guess.hpp"
#include "tour.hpp"

namespace route {

constexpr int kNobody = -1;

struct Problem {
  struct Member {
    Vehicle vehicle;
    FlightBook* book;
    std::vector<Busy> busy;
    Route route;
    ChargeStops charges;
    std::vector<double> may_take;  // for each job
  };
  Effort effort;
  std::vector<Call> calls;
  std::vector<Job> jobs;
  std::vector<Member> members;
};

// Lower is better. Whatever is lost by the order of goals outweighs any cost.
struct Score {
  double loss = 0, cost_j = 0;
  bool beats(const Score& other, double by_j = 0) const {
    return loss != other.loss ? loss < other.loss : cost_j + by_j < other.cost_j;
  }
};

class Plan {
 public:
  enum Pricing { kEvaluated, kGuessed, kBoth };

  const Problem& problem;
  std::vector<Uav> uavs;
  std::vector<Gauge> gauges;
  std::vector<Tour> tours;
  std::vector<int> holder;  // of each job
  Evaluator evaluator;
  bool guessing = false;  // Routes are then priced by guesses, until they are confirmed.

  // With `apart`, it shares nothing with other plans that could change.
  Plan(const Problem& given, bool apart, Pricing pricing)
      : problem(given),
        tours(given.members.size()),
        holder(given.jobs.size(), kNobody),
        evaluator(given.calls) {
    std::unordered_map<FlightBook*, FlightBook*> own;
    for (const auto& member : problem.members) {
      FlightBook*& book = own[member.book];
      if (!book) book = apart ? &books_.emplace_back(*member.book) : member.book;
      uavs.emplace_back(member.vehicle, book, member.busy);
    }
    for (const Uav& uav : uavs)
      gauges.emplace_back(uav, pricing != kEvaluated), origins_.push_back(origin_of(uav));
    for (const Job& job : problem.jobs) unserved_loss_ += job.worth;
    saved_.resize(tours.size()), guessing = pricing == kGuessed;
    for (int uav = 0; uav < int(tours.size()); ++uav) {
      const auto& member = problem.members[uav];
      const Verdict verdict = price(uav, member.route, member.charges);
      frozen_.push_back(verdict.finding != kFeasible);
      set(uav, member.route, frozen_[uav] ? Verdict{} : verdict);
    }
    if (pricing == kBoth) confirm();
    commit();
    first_holder_ = holder;
  }

  // A route that cannot be flown as it was given is left alone.
  bool is_open(int uav) const { return !frozen_[uav]; }
  bool may_take(int uav, int job) const {
    return is_open(uav) && problem.members[uav].may_take[job] > 0;
  }
  bool is_movable(int job) const {
    return job >= 0 && problem.jobs[job].pickup >= 0 &&
           problem.calls[int(problem.jobs[job].pickup)].team_s == 0 &&
           (holder[job] == kNobody || is_open(holder[job]));
  }
  int job_of(int call) const { return int(problem.calls[call].job); }

  Score score() const {
    Score score{unserved_loss_,
                problem.effort.makespan_weight_w * makespan_s() + problem.effort.move_j * moved_};
    for (int uav = 0; uav < int(tours.size()); ++uav) {
      score.loss += priced(uav).loss;
      score.cost_j += priced(uav).cost_j + workload_j(uav, tours[uav].tasks);
    }
    return score;
  }

  // In its holder's route, or -1: a team's task is in two, of which one may be past its pick-up.
  int place_of(int job, Kind kind) const {
    const Route& route = tours[holder[job]].route;
    const auto is_it = [&](int id) { return job_of(id) == job && problem.calls[id].kind == kind; };
    const auto found = std::find_if(route.begin(), route.end(), is_it);
    return found == route.end() ? -1 : int(found - route.begin());
  }

  double task_j() const {
    double energy_j = 0, tasks = 0;
    for (int uav = 0; uav < int(tours.size()); ++uav)
      energy_j += priced(uav).energy_j, tasks += tours[uav].tasks;
    return energy_j / std::max(tasks, 1.0);
  }

  // While it guesses, a second of flight may cost what a second of charging gives.
  void price_use(bool by_use) {
    for (int uav = 0; uav < int(tours.size()); ++uav) {
      const double s_per_j = gauges[uav].s_per_j, top_w = uavs[uav].book->level(1, 0).top_price_w;
      uavs[uav].time_price_w = by_use && s_per_j < kInfinity
                                   ? std::clamp(top_w, 0.0, 1 / s_per_j)
                                   : problem.members[uav].vehicle.time_price_w;
      gauges[uav] = Gauge(uavs[uav], true);
      if (is_open(uav) && !reroute(uav, longer_ = tours[uav].route))
        set(uav, longer_, Verdict(tours[uav].guessed));
    }
  }

  const Verdict& priced(int uav) const {
    return guessing ? tours[uav].guessed : tours[uav].verdict;
  }
  std::uint64_t work() const { return 3 * evaluator.work + guess_.work + work_; }

  void spend(std::uint64_t work) { work_ += work; }

  // Prices the routes that have changed in the other way too. False if one cannot be flown.
  bool confirm() {
    for (const int uav : touched_) {
      Tour &tour = tours[uav], &before = saved_[uav];
      if (tour.route == before.route && guessing) {
        tour.verdict = before.verdict, tour.guessed = before.guessed;
      } else if (guessing) {
        tour.verdict = evaluator.evaluate(uavs[uav], tour.route);
        if (tour.verdict.finding != kFeasible) return false;
      } else {
        tour.guessed = guess(uav, tour.route);
        if (tour.guessed.finding != kFeasible) tour.guessed = tour.verdict;
      }
    }
    return true;
  }

  double workload_j(int uav, int tasks) const {
    return problem.effort.workload_weight_j * (uavs[uav].finished + tasks) *
           (uavs[uav].finished + tasks);
  }

  // False if the UAV cannot fly that. The plan is then fit only to be undone.
  bool reroute(int uav, const Route& route) {
    const Verdict verdict = price(uav, route);
    if (verdict.finding == kFeasible) set(uav, route, verdict);
    return verdict.finding == kFeasible;
  }

  // As much of it as the UAV can fly. False if a stop that must stay is the obstacle.
  bool adopt(int uav, Route route) {
    Verdict found;
    while ((found = price(uav, route)).finding != kFeasible) {
      int stop = int(std::min(std::size_t(found.stop), route.size() - 1));
      while (stop >= 0 && !is_movable(job_of(route[stop]))) --stop;
      if (stop < 0) return false;
      const auto is_its = [&, job = job_of(route[stop])](int id) { return job_of(id) == job; };
      route.erase(std::remove_if(route.begin(), route.end(), is_its), route.end());
    }
    return set(uav, route, found), true;
  }

  // Both or neither, or a task that passes between the two would have no holder after an undo.
  bool reroute(int one, const Route& first, int two, const Route& second) {
    const Verdict verdict = price(one, first);
    if (verdict.finding != kFeasible || !reroute(two, second)) return false;
    return set(one, first, verdict), true;
  }

  // At the best of at most `tries` openings, and late only if it cannot be on time. A share
  // `blink` of the openings is passed over. `thorough` distrusts the order of the estimates.
  bool insert(int job, int tries, bool thorough, Random* random = nullptr, double blink = 0) {
    const Job& task = problem.jobs[job];
    for (const double dropoff : {task.dropoff, task.late_dropoff}) {
      if (dropoff < 0) continue;
      find_openings(job, int(dropoff), tries, random, blink);
      if (take_best(job, int(dropoff), thorough)) return true;
    }
    return false;
  }

  void set(int uav, const Route& route, const Verdict& verdict) {
    Tour& tour = tours[uav];
    enter(tour.route, uav, kNobody);
    if (std::find(touched_.begin(), touched_.end(), uav) == touched_.end()) {
      touched_.push_back(uav), std::swap(tour, saved_[uav]);
    }
    tour.route = route, (guessing ? tour.guessed : tour.verdict) = verdict;
    tour.summarise(uavs[uav], gauges[uav], origins_[uav], problem.calls);
    enter(route, kNobody, uav);
  }

  void commit() { touched_.clear(); }

  void undo() {
    for (const int uav : touched_) enter(tours[uav].route, uav, kNobody);
    for (const int uav : touched_) {
      std::swap(tours[uav], saved_[uav]);
      enter(tours[uav].route, kNobody, uav);
    }
    touched_.clear();
  }

  // Where the UAV charged before, once a pair of stops has gone in.
  ChargeStops charges_with(const Opening& opening) const {
    ChargeStops stops = keeps_charges ? problem.members[opening.tour].charges : ChargeStops{};
    for (ChargeStop& stop : stops) {
      stop.before += (stop.before > opening.pickup_gap) + (stop.before > opening.dropoff_gap);
    }
    return stops;
  }

  bool keeps_charges = false;  // for one insertion into the routes as they were given
  Opening taken{};

 private:
  Verdict guess(int uav, const Route& route) {
    return guess_.of(uavs[uav], gauges[uav], origins_[uav], problem.calls, route);
  }

  Verdict price(int uav, const Route& route, const ChargeStops& earlier = {}) {
    return guessing ? guess(uav, route) : evaluator.evaluate(uavs[uav], route, earlier);
  }

  bool moves(int job, int uav) const {
    return !first_holder_.empty() && uav != kNobody && first_holder_[job] != kNobody &&
           first_holder_[job] != uav;
  }

  // What the task costs there, apart from its flights.
  double extra_j(int job, int uav) const {
    const int tasks = tours[uav].tasks;
    return workload_j(uav, tasks + 1) - workload_j(uav, tasks) +
           problem.effort.move_j * moves(job, uav);
  }

  void enter(const Route& route, int from, int to) {
    for (const int call : route) {
      const int job = job_of(call);
      if (problem.calls[call].kind != kDropoff || (to == kNobody && holder[job] != from)) continue;
      unserved_loss_ += problem.jobs[job].worth * ((to == kNobody) - (holder[job] == kNobody));
      moved_ += moves(job, to) - moves(job, holder[job]), holder[job] = to;
    }
  }

  double makespan_s() const {
    double end_s = 0;
    for (std::size_t uav = 0; problem.effort.makespan_weight_w > 0 && uav < tours.size(); ++uav) {
      end_s = std::max(end_s, priced(int(uav)).end_s);
    }
    return end_s;
  }

  // Keeps the `most` that are estimated to cost least, and of a fleet's no more than a few a tour:
  // the bound knows nothing of batteries, so one full tour could take up all places.
  void find_openings(int job, int dropoff, std::size_t most, Random* random, double blink) {
    const Call &lift = problem.calls[int(problem.jobs[job].pickup)], &drop = problem.calls[dropoff];
    const std::size_t each = tours.size() > 1 ? std::min<std::size_t>(most, 2) : most;
    const double makespan = makespan_s();
    openings_.clear();
    for (int uav = 0; uav < int(tours.size()); ++uav) {
      if (!may_take(uav, job)) continue;
      const Tour& tour = tours[uav];
      double extra_j = this->extra_j(job, uav);
      if (makespan > 0) {
        const double end_s = priced(uav).end_s + gauges[uav].hop(lift, &drop).time_s;
        extra_j += problem.effort.makespan_weight_w * std::max(end_s - makespan, 0.0);
      }
      double limit_j =
          (openings_.size() < most ? kInfinity : openings_.back().estimate_j) - extra_j;
      own_.clear();
      work_ += tour.find_openings(gauges[uav], lift, drop, limit_j,
                                  [&](double cost_j, int first, int second) {
                                    if (random && random->chance(blink)) return;
                                    keep({cost_j + extra_j, uav, first, second}, own_, each);
                                    if (own_.size() == each)
                                      limit_j = std::min(limit_j, own_.back().estimate_j - extra_j);
                                  });
      for (const Opening& opening : own_) keep(opening, openings_, most);
    }
  }

  static void keep(const Opening& opening, std::vector<Opening>& best, std::size_t most) {
    best.insert(std::upper_bound(best.begin(), best.end(), opening), opening);
    if (best.size() > most) best.pop_back();
  }

  bool take_best(int job, int dropoff, bool thorough) {
    const int pickup = int(problem.jobs[job].pickup);
    const double makespan = makespan_s();
    Score least{problem.jobs[job].worth, -kInfinity};
    Verdict best{};
    for (const Opening& opening : openings_) {
      const double doubt_j = (thorough ? 0.25 : -1e-3) * std::abs(least.cost_j);
      if (least.loss <= 0 && opening.estimate_j - doubt_j >= least.cost_j) break;
      const int uav = opening.tour;
      const Tour& tour = tours[uav];
      tour.with(opening, pickup, dropoff, longer_);
      const Verdict found = price(uav, longer_, charges_with(opening));
      if (found.finding != kFeasible) continue;
      const Score added{
          found.loss - priced(uav).loss,
          found.cost_j - priced(uav).cost_j + extra_j(job, uav) +
              problem.effort.makespan_weight_w * std::max(found.end_s - makespan, 0.0)};
      if (added.beats(least)) least = added, best = found, taken = opening;
    }
    if (least.cost_j == -kInfinity) return false;
    tours[taken.tour].with(taken, pickup, dropoff, longer_);
    set(taken.tour, longer_, best);
    return true;
  }

  std::uint64_t work_ = 0;
  Guess guess_;
  std::deque<FlightBook> books_;
  std::vector<Call> origins_;
  std::vector<bool> frozen_;
  std::vector<Tour> saved_;
  std::vector<int> touched_, first_holder_;
  int moved_ = 0;
  std::vector<Opening> openings_, own_;
  Route longer_;
  double unserved_loss_ = 0;  // Worths are whole numbers, so this does not drift.
};

}  // namespace route
