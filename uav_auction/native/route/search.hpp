// The one search: simulated annealing over ruin and recreate, and over exchanges.
//
// Short routes are priced by the evaluator. Long ones are dear to evaluate, so a change is first
// guessed at. For most of a round the search is *hopeful*: it goes by guesses alone, and only then
// puts its best routes to the evaluator.
#pragma once

#include <chrono>
#include <utility>

#include "exchange.hpp"
#include "rebuild.hpp"

namespace route {

class Search {
 public:
  struct Found {
    Score score{kInfinity, 0};
    std::vector<Route> routes;
    std::vector<Verdict> verdicts;
  } best;

  // It ends early once `*cancelled` is set.
  Search(const Problem& problem, const Neighbours& neighbours, int thread,
         const volatile double* cancelled)
      : guesses_(problem.jobs.size() > kShortRoute * problem.members.size()),
        plan_(problem, thread > 0, guesses_ ? Plan::kBoth : Plan::kEvaluated),
        random_(std::uint64_t(problem.effort.seed) + thread),
        exchange_(plan_, neighbours, random_),
        rebuild_(plan_, neighbours, random_),
        cancelled_(cancelled) {
    keep(best, real_ = score_ = plan_.score());
  }

  // Anneals in rounds, and stops when round after round finds nothing better.
  void run() {
    if (rebuild_.movable.empty()) return;
    const auto& members = plan_.problem.members;
    // A guess knows nothing of booked chargers.
    bool hopes = guesses_ && std::all_of(members.begin(), members.end(),
                                         [](auto& m) { return m.busy.empty(); });
    if (hopes) be_hopeful(), insert_unserved(), take_stock();
    insert_unserved(), judge(true, 0), charges_ = plan_.evaluator.has_charged;
    if (hopes && rebuild_.unserved() && charges_) pack();
    const double size = double(rebuild_.movable.size()), work = kRoundWork * size * size;
    for (int fruitless = 0; fruitless < kFruitlessRounds && used() < 1; ++fruitless) {
      const Score before = best.score;
      if (hopes && !rebuild_.unserved()) {
        be_hopeful(), anneal(kHopeful * work, kHopeful, kHot, kWarm, kUsual), take_stock();
        anneal((1 - kHopeful) * work, 1, kCold, kCold / 2, kUsual);
        if (real_.loss > best.score.loss) hopes = false, go_back();
      } else {
        anneal(work, 1, kHot, kCold, kUsual);
      }
      if (best.score.beats(before, kRoundingJ)) fruitless = -1;
    }
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double kHot = 0.15, kWarm = 0.02, kCold = 0.008;  // of a task's mean energy
  static constexpr double kRoundWork = 6000, kHopeful = 0.9, kPacking = 0.8, kRoundingJ = 1e-3;
  static constexpr int kFruitlessRounds = 5;
  static constexpr std::size_t kShortRoute = 5, kFew = 5;  // tasks

  struct Moves {
    Rebuild::Size size;
    int exchanges;  // for each ruin
  };
  static constexpr Moves kUsual{{12, 10, 2}, 200}, kForRoom{{5, 4, 4}, 20};

  double used() const {
    const Effort& effort = plan_.problem.effort;
    if (*cancelled_ > 0) return 1;
    if (effort.time_limit_s == kInfinity) return plan_.work() / std::max(effort.work, 1.0);
    return std::chrono::duration<double>(Clock::now() - began_).count() /
           std::max(effort.time_limit_s, 1e-9);
  }

  // For the most tasks, by seeking the routes that use the least of the fleet's time.
  void pack() {
    be_hopeful(), plan_.price_use(true), plan_.commit(), score_ = plan_.score();
    anneal(kInfinity, kPacking, 2 * kHot, kWarm, kForRoom);
    plan_.price_use(false), take_stock();
    if (real_.loss > best.score.loss) go_back();
  }

  // For that much work, but for no more than a share of what is left.
  void anneal(double most_work, double share, double hot, double cold, Moves moves) {
    const double began = used(), first_work = double(plan_.work()), task_j = plan_.task_j();
    bool were_few = false;
    rebuild_.forget_neglect();
    for (double done = began < 1 ? 0 : 1; done < 1;) {
      const double temperature_j = task_j * hot * std::pow(cold / hot, done);
      // With charges, room for a task is a close call. The evaluator makes it, in half the work.
      const std::size_t lacking = rebuild_.unserved();
      if (!lacking && most_work == kInfinity) break;
      const bool for_room = lacking && (hopeful_ || !charges_ || room_work_ <= 0),
                 few = lacking <= kFew && done < 0.5;
      const double before = double(plan_.work());
      double allowance_j = temperature_j * random_.exponential();
      if (std::exchange(were_few, few) && !few) rebuild_.forget_neglect();
      Rebuild::Size size = moves.size;
      size.hopefuls *= for_room, guess(hopeful_ || (guesses_ && !(for_room && charges_)));
      const bool flyable = rebuild_.attempt(size, score_, allowance_j, few * kWarm * task_j);
      judge(flyable, allowance_j);
      if (lacking && !hopeful_) room_work_ += (for_room ? 1 : -1) * (plan_.work() - before);
      guess(guesses_), plan_.spend(20);
      for (int move = 0; move < moves.exchanges; ++move) {
        const double allowed_j = temperature_j * random_.exponential();
        judge(exchange_.attempt(rebuild_.movable, allowed_j), allowed_j);
      }
      done =
          std::max((used() - began) / (1 - began) / share, (plan_.work() - first_work) / most_work);
    }
    guess(hopeful_);
  }

  void guess(bool guessing) {
    if (guessing != plan_.guessing) plan_.guessing = guessing, score_ = plan_.score();
  }

  // Unless it is hopeful, a change must be good enough by the evaluator too.
  void judge(bool flyable, double allowance_j) {
    if (!flyable || !plan_.score().beats(score_, -allowance_j)) return plan_.undo();
    if (hopeful_) return plan_.commit(), keep(hoped_, score_ = plan_.score());
    if (guesses_ && !plan_.confirm()) return plan_.undo();
    const bool guessing = std::exchange(plan_.guessing, false);
    const Score real = plan_.score();
    plan_.guessing = guessing;
    if (!real.beats(real_, -allowance_j)) return plan_.undo();
    plan_.commit(), score_ = plan_.score(), keep(best, real_ = real);
  }

  // If the plan is better than that.
  void keep(Found& found, const Score& score) {
    if (!score.beats(found.score, kRoundingJ)) return;
    found.score = score;
    found.routes.resize(plan_.tours.size()), found.verdicts.resize(plan_.tours.size());
    for (std::size_t uav = 0; uav < plan_.tours.size(); ++uav)
      found.routes[uav] = plan_.tours[uav].route, found.verdicts[uav] = plan_.tours[uav].verdict;
  }

  void insert_unserved() {
    rebuild_.insert_unserved([&] { return *cancelled_ == 0; });
  }

  void be_hopeful() { guess(true), hopeful_ = true, hoped_ = {}; }

  // Puts the routes that it has hoped most of to the evaluator.
  void take_stock() {
    keep(hoped_, plan_.score()), plan_.commit();
    hopeful_ = plan_.guessing = false;
    for (int uav = 0; uav < int(plan_.tours.size()); ++uav) {
      if (!plan_.is_open(uav)) continue;
      if (hoped_.routes[uav] == best.routes[uav]) {
        plan_.set(uav, best.routes[uav], best.verdicts[uav]);
      } else if (!plan_.adopt(uav, hoped_.routes[uav])) {
        return go_back();
      }
    }
    insert_unserved();
    for (auto left = plan_.tours.size(); left && plan_.score().loss > best.score.loss; --left) {
      const int uav = bereft();
      if (uav < 0) break;
      if (!restore(uav)) return go_back();
      insert_unserved();
    }
    begin_here();
  }

  // A UAV whose best route serves a task that now has no place, or -1.
  int bereft() const {
    const auto is_lost = [&](int id) {
      return plan_.is_movable(plan_.job_of(id)) && plan_.holder[plan_.job_of(id)] == kNobody;
    };
    for (int uav = 0; uav < int(best.routes.size()); ++uav) {
      if (std::any_of(best.routes[uav].begin(), best.routes[uav].end(), is_lost)) return uav;
    }
    return -1;
  }

  // Its best route, so that one wrong guess does not cost what the other routes have gained.
  bool restore(int uav) {
    const Route& own = best.routes[uav];
    const auto is_its = [&](int id) {
      const auto same = [&](int other) { return plan_.job_of(other) == plan_.job_of(id); };
      return plan_.is_movable(plan_.job_of(id)) && std::any_of(own.begin(), own.end(), same);
    };
    for (int other = 0; other < int(plan_.tours.size()); ++other) {
      Route rest = plan_.tours[other].route;
      rest.erase(std::remove_if(rest.begin(), rest.end(), is_its), rest.end());
      if (other != uav && rest != plan_.tours[other].route && !plan_.adopt(other, rest))
        return false;
    }
    return plan_.set(uav, own, best.verdicts[uav]), true;
  }

  void go_back() {
    for (int uav = 0; uav < int(plan_.tours.size()); ++uav) {
      if (plan_.is_open(uav)) plan_.set(uav, best.routes[uav], best.verdicts[uav]);
    }
    begin_here();
  }

  void begin_here() { plan_.confirm(), plan_.commit(), keep(best, real_ = score_ = plan_.score()); }

  const bool guesses_;
  Plan plan_;
  Random random_;
  Exchange exchange_;
  Rebuild rebuild_;
  const volatile double* cancelled_;
  Clock::time_point began_ = Clock::now();
  Score score_, real_;  // by the prices in use, and by the evaluator
  Found hoped_;
  bool hopeful_ = false, charges_ = false;
  double room_work_ = 0;  // beyond that spent on savings
};

}  // namespace route
