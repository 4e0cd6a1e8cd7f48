// The kernel's C interface. A question is one array of doubles, and so is its answer, which begins
// with its own length and lasts until the thread's next question.
#include <thread>

#include "export.hpp"
#include "search.hpp"
#include "sound.hpp"

namespace route {
namespace {

class Reader {
 public:
  explicit Reader(const double* question) : next_(question) {}

  template <class Item>
  Item one() {
    Item item;
    std::memcpy(&item, next_, sizeof item);
    next_ += sizeof item / sizeof(double);
    return item;
  }

  // A count, and then as many.
  template <class Item, class Stored = Item>
  std::vector<Item> many() {
    std::vector<Item> items(std::size_t(one<double>()));
    for (Item& item : items) item = Item(one<Stored>());
    return items;
  }

  Problem problem(FlightBook* const* books) {
    Problem read{one<Effort>(), many<Call>(), many<Job>(), {}};
    read.members.resize(std::size_t(one<double>()));
    for (auto& member : read.members) {
      member = {one<Vehicle>(), *books++, many<Busy>(), {}, {}, {}};
      for (const int id : many<int, double>()) {
        const Call& call = read.calls[id];
        if (call.kind == kCharge)
          member.charges.push_back({int(member.route.size()), int(call.job)});
        else
          member.route.push_back(id);
      }
      member.may_take = many<double>();
    }
    return read;
  }

 private:
  const double* next_;
};

class Writer {
 public:
  Writer() { words().assign(1, 0); }

  template <class Item>
  void one(const Item& item) {
    words().resize(words().size() + sizeof item / sizeof(double));
    std::memcpy(&words().back() + 1 - sizeof item / sizeof(double), &item, sizeof item);
  }

  void route(const Route& calls) {
    one(double(calls.size()));
    for (const int id : calls) one(double(id));
  }

  void schedule(const Evaluator& evaluator, const Verdict& verdict, const Route& calls) {
    std::vector<Step> steps;
    if (verdict.finding == kFeasible) evaluator.write_steps(steps);
    one(verdict), route(calls);
    for (const Step& step : steps) one(step);
  }

  const double* done() {
    words()[0] = double(words().size());
    return words().data();
  }

 private:
  static std::vector<double>& words() {
    static thread_local std::vector<double> answer;
    return answer;
  }
};

// It names the call that is not sound, or -1 for a UAV.
Verdict soundness(const Problem& problem) {
  for (const auto& member : problem.members) {
    const auto is_fine = [](const Busy& busy) { return is_sound(busy); };
    if (!is_sound(member.vehicle) || !is_sound(member.book->airframe) ||
        !std::all_of(member.busy.begin(), member.busy.end(), is_fine)) {
      return failure(kMalformed, -1);
    }
  }
  for (int id = 0; id < int(problem.calls.size()); ++id) {
    if (!is_sound(problem.calls[id])) return failure(kMalformed, id);
  }
  return {};
}

const double* refused(const Verdict& verdict) {
  Writer writer;
  writer.one(verdict);
  return writer.done();
}

}  // namespace

KERNEL_EXPORT FlightBook* route_open(const double* question, TrackSource source) {
  Reader reader(question);
  const auto airframe = reader.one<Airframe>();
  return new FlightBook(airframe, reader.many<Station>(), source);
}

KERNEL_EXPORT void route_close(FlightBook* book) { delete book; }

// A verdict, the route, and its steps.
KERNEL_EXPORT const double* route_evaluate(FlightBook* const* books, const double* question) {
  const Problem problem = Reader(question).problem(books);
  if (const Verdict bad = soundness(problem); bad.finding != kFeasible) return refused(bad);
  const auto& member = problem.members[0];
  const Uav uav(member.vehicle, member.book, member.busy);
  Evaluator evaluator(problem.calls);
  Verdict verdict = evaluator.evaluate(uav, member.route, member.charges);
  if (verdict.finding != kFeasible)
    verdict.stop = member.route[std::min(std::size_t(verdict.stop), member.route.size() - 1)];
  Writer writer;
  writer.schedule(evaluator, verdict, member.route);
  return writer.done();
}

// The same, with the last job at its best places.
KERNEL_EXPORT const double* route_insert(FlightBook* const* books, const double* question) {
  constexpr int kTries = 40, kLeastTries = 5, kStopsTried = 400, kLongRoute = 12;
  const Problem problem = Reader(question).problem(books);
  if (const Verdict bad = soundness(problem); bad.finding != kFeasible) return refused(bad);
  const int job = int(problem.jobs.size()) - 1, calls = int(problem.calls.size());
  // A long route is dear to evaluate, so only the place that is guessed best is tried at first.
  const bool guesses = calls >= kLongRoute && problem.members[0].busy.empty();
  for (bool guessing = guesses;; guessing = false) {
    Plan plan(problem, false, guessing ? Plan::kGuessed : Plan::kEvaluated);
    plan.keeps_charges = true;
    Verdict verdict{double(kLate), 0, kInfinity, kInfinity, 0, 0, 0};
    const int tries = guessing ? kTries : std::clamp(kStopsTried / calls, kLeastTries, kTries);
    if (plan.insert(job, tries, true)) {
      verdict =
          plan.evaluator.evaluate(plan.uavs[0], plan.tours[0].route, plan.charges_with(plan.taken));
    }
    if (guessing && verdict.finding != kFeasible) continue;
    Writer writer;
    writer.schedule(plan.evaluator, verdict, plan.tours[0].route);
    return writer.done();
  }
}

// Each UAV's route. Under a time limit, two threads search.
KERNEL_EXPORT const double* route_search(FlightBook* const* books, const double* question,
                                         const volatile double* cancelled) {
  const Problem problem = Reader(question).problem(books);
  if (soundness(problem).finding != kFeasible) {
    Writer unchanged;
    for (const auto& member : problem.members) unchanged.route(member.route);
    return unchanged.done();
  }
  const Neighbours neighbours(problem);
  Search first(problem, neighbours, 0, cancelled);
  std::vector<Route> best;
  if (problem.effort.time_limit_s < kInfinity) {
    Search second(problem, neighbours, 1, cancelled);
    std::thread thread([&] { second.run(); });
    first.run(), thread.join();
    best = (second.best.score.beats(first.best.score) ? second : first).best.routes;
  } else {
    first.run(), best = first.best.routes;
  }
  Writer writer;
  for (const Route& calls : best) writer.route(calls);
  return writer.done();
}

}  // namespace route
