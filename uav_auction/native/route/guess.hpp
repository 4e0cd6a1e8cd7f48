// A guess at what a route costs, a hundred times quicker than the evaluator's answer. It steers the
// search, and no route is accepted on its word.
//
// It flies straight, at a few speeds side by side. The due time that needs the highest of them sets
// the speed up to there, and so on with the rest. It charges wherever it is at a station, and makes
// the shortest detours that keep one in reach.
#pragma once

#include <array>
#include <vector>

#include "gauge.hpp"

namespace route {

class Guess {
 public:
  std::uint64_t work = 0;

  Verdict of(const Uav& uav, const Gauge& gauge, const Call& origin, const std::vector<Call>& calls,
             const Route& route) {
    uav_ = &uav, gauge_ = &gauge;
    if (!list(origin, calls, route)) return failure(kOverload, 0);
    if (gauge.s_per_j == kInfinity || look_ahead()) {
      const Verdict verdict = fly(false);
      if (verdict.finding == kFeasible || legs_.back().spent_j < gauge.usable_j / 4) return verdict;
    }
    Verdict hope = fly(true);
    if (hope.finding != kFeasible || gauge.s_per_j == kInfinity) return hope;
    direct_ = legs_;
    // A short stint needs only a short charge, which is easier to fit between due times.
    for (const double share : {1.0, 0.6, 0.35, 0.2}) {
      if (legs_ = direct_; !add_detours(share * gauge.full_j)) break;
      look_ahead();
      if (const Verdict verdict = fly(false); verdict.finding == kFeasible) return verdict;
    }
    // The evaluator may yet find stops for it, but mostly does not.
    hope.cost_j += std::min(hope.energy_j, gauge.full_j);
    return hope;
  }

 private:
  using Speeds = Gauge::Speeds;
  static constexpr int kSpeeds = Gauge::kSpeeds;
  static constexpr float kDoubtS = 0.02f;

  struct Leg {
    const Call *from, *to;  // `to` is null for the way home
    Hop hop;
    double load_kg;
    bool joined, may_charge;
    double spent_j;  // by its end
    double home_m;   // from its end to a station
    double in_m;     // from its start to a stop on its way, or negative
    double ahead_j;  // from its end to the next stop
  };

  // A UAV's drained time is its time less what its spare charge took to get. Charging leaves it.
  struct State {
    Speeds arrival_s, leave_s, drained_s, cost_j, spent_j, loss;

    void set(int speed, const State& other, int low, float share = 0) {
      for (auto part : {&State::arrival_s, &State::leave_s, &State::drained_s, &State::cost_j,
                        &State::spent_j, &State::loss}) {
        const Speeds& its = other.*part;
        (this->*part)[speed] = share > 0 ? its[low] + share * (its[low + 1] - its[low]) : its[low];
      }
    }
  };

  // A way to be at a station, before the leg of the same index.
  struct Stop {
    int leg, before;
    double in_m, out_m, detours_j;
  };

  bool list(const Call& origin, const std::vector<Call>& calls, const Route& route) {
    double load_kg = 0, spent_j = 0;
    int parcels = 0;
    for (const int id : route) {
      load_kg -= sign_of(calls[id]) * calls[id].load_kg, parcels -= sign_of(calls[id]);
    }
    legs_.clear(), work += route.size();
    const Call* from = &origin;
    double from_home_m = gauge_->home_m(origin);
    homes_m_.resize(calls.size(), -1);
    for (const int id : route) {
      const Call& to = calls[id];
      const Hop hop = gauge_->hop(*from, &to);
      const bool joined = hop.flights == 0 && joins(*from, to);
      const bool unloaded = from->kind == kDropoff && !joined;
      if (parcels > 0 && unloaded && uav_->book->airframe.single_release > 0) return false;
      spent_j += gauge_->least_j(hop, parcels ? load_kg : 0);
      if (homes_m_[id] < 0) homes_m_[id] = gauge_->home_m(to);
      const bool may_charge = !joined && (parcels == 0 || uav_->loaded_recharge > 0);
      const double in_m = !may_charge         ? -1
                          : homes_m_[id] == 0 ? hop.air_m
                          : from_home_m == 0  ? 0
                                              : -1;
      legs_.push_back({from, &to, hop, parcels ? load_kg : 0, joined, may_charge, spent_j,
                       from_home_m = homes_m_[id], in_m, 0});
      load_kg += sign_of(to) * to.load_kg, parcels += sign_of(to), from = &to;
    }
    const Hop home = gauge_->calm(from_home_m, from_home_m > 0);
    legs_.push_back({from, nullptr, home, 0, false, false, spent_j + gauge_->least_j(home, 0), 0,
                     from_home_m, 0});
    return true;
  }

  // False if some stop is out of reach.
  bool look_ahead() {
    double ahead_j = 0, most_j = 0;
    for (std::size_t index = legs_.size(); index-- > 0;) {
      Leg& leg = legs_[index];
      const double own_j = leg.spent_j - (index ? legs_[index - 1].spent_j : 0);
      leg.ahead_j = ahead_j;
      most_j = std::max(most_j, ahead_j += own_j);
      if (leg.in_m >= 0) ahead_j = leg.in_m > 0 ? own_j * leg.in_m / leg.hop.air_m : 0;
    }
    return ahead_j <= gauge_->usable_j && most_j <= std::max(gauge_->full_j, gauge_->usable_j);
  }

  // Lengthens the legs on which it is cheapest to pass a station. False if none will do.
  bool add_detours(double stint_j) {
    const double j_per_m = gauge_->least_j({0, 1, 0}, 0), flight_j = gauge_->least_j({0, 0, 1}, 0);
    const auto since = [&](int stop, double spent_j) {  // what is left by then
      if (stop < 0) return gauge_->usable_j - spent_j;
      return stint_j - stops_[stop].out_m * j_per_m - spent_j + legs_[stops_[stop].leg].spent_j;
    };
    const auto cheapest = [&](double spent_j, double& detours_j) {
      int best = -2;
      for (int stop = int(stops_.size()); stop-- > -1;) {
        const double cost_j = stop < 0 ? 0 : stops_[stop].detours_j;
        if (since(stop, spent_j) >= 0 && cost_j < detours_j) detours_j = cost_j, best = stop;
        if (stop >= 0 && spent_j - legs_[stops_[stop].leg].spent_j > stint_j) break;
      }
      return best;
    };
    stops_.clear();
    for (int index = 0; index + 1 < int(legs_.size()); ++index) {
      const Leg& leg = legs_[index];
      if (!leg.may_charge || std::isnan(leg.from->x_m + leg.to->x_m)) continue;
      const auto [in_m, out_m] = gauge_->by_a_station(*leg.from, *leg.to);
      const double flights = (in_m > 0) + (out_m > 0) - leg.hop.flights;
      double detours_j = kInfinity;
      const double there_j = (index ? legs_[index - 1].spent_j : 0) + in_m * j_per_m;
      const int before = cheapest(index ? there_j : std::min(there_j, gauge_->usable_j), detours_j);
      const double added_m = in_m + out_m - distance_m(place_of(*leg.from), place_of(*leg.to));
      detours_j += added_m * j_per_m + flights * flight_j;
      if (before > -2) stops_.push_back({index, before, in_m, out_m, detours_j});
      work += 1 + uav_->chargers.size() / 4;
    }
    double detours_j = kInfinity;
    const int last = cheapest(legs_.back().spent_j, detours_j);
    for (int at = last; at >= 0; at = stops_[at].before) {
      const auto [index, before, in_m, out_m, _] = stops_[at];
      if (in_m > 0 && out_m > 0)
        legs_[index].hop = gauge_->calm(in_m + out_m, 2), legs_[index].in_m = in_m;
    }
    return last > -2;
  }

  // If it is `hopeful`, it may charge anywhere. It notes what it has spent by the end of each leg.
  Verdict fly(bool hopeful) {
    const int size = int(legs_.size()) - 1;
    const double s_per_j = gauge_->s_per_j < kInfinity ? gauge_->s_per_j : 0;
    State now{};
    now.arrival_s.fill(float(uav_->free_since_s - uav_->time_s));
    now.drained_s.fill(float(-s_per_j * gauge_->usable_j));
    states_.resize(size);
    float end_s = 0;
    for (int first = 0, last; first < size; first = last + 1) {
      float speed = 0;
      bool hasty = false;
      int index = last = first;
      for (bool alike = false; index < size && !alike; ++index, work += 2) {
        const Call& call = *legs_[index].to;
        State& state = states_[index] = index > first ? states_[index - 1] : now;
        land(state, legs_[index], float(s_per_j), hopeful);
        const float needed = speed_for(state, call);
        if (needed < 0) return failure(kLate, index);
        if (needed >= speed) speed = needed, last = index;
        alike = leave(state, call, int(std::ceil(speed)), float(s_per_j),
                      hopeful || legs_[index].in_m >= 0);
        hasty |= call.haste_w > 0;
      }
      const Speeds& costs_j = states_[index - 1].cost_j;
      const float wanted =
          hasty * float(std::min_element(costs_j.begin(), costs_j.end()) - costs_j.begin());
      if (wanted > speed) speed = wanted, last = index - 1;
      for (int each = 0; each < kSpeeds; ++each)
        now.set(each, states_[last], int(speed), speed - int(speed));
      for (int at = first; at <= last; ++at) {
        if (legs_[at].to->kind == kDropoff) end_s = states_[at].arrival_s[int(speed)];
        const Speeds& spent_j = states_[at].spent_j;
        if (hopeful)
          legs_[at].spent_j =
              spent_j[int(speed)] +
              (speed - int(speed)) * (spent_j[int(std::ceil(speed))] - spent_j[int(speed)]);
      }
    }
    const double home_j = gauge_->least_j(legs_.back().hop, 0);
    if (gauge_->s_per_j == kInfinity && size && now.spent_j[0] + home_j > gauge_->usable_j + 1)
      return failure(kBattery, 0);
    if (hopeful) legs_.back().spent_j = now.spent_j[0] + home_j;
    double cost_j = now.cost_j[0] + uav_->homing * gauge_->rate(0).of(legs_.back().hop);
    for (int at = 0; at < size; ++at) cost_j += gauge_->rate(legs_[at].load_kg).of(legs_[at].hop);
    return {kFeasible, 0, 0, cost_j, now.spent_j[0], std::round(now.loss[0]), uav_->time_s + end_s};
  }

  // Its costs are those beyond the rate of the cheapest speed.
  void land(State& state, const Leg& leg, float s_per_j, bool hopeful) const {
    const Call& call = *leg.to;
    const double ahead_j =
        hopeful ? gauge_->least_j({0, leg.home_m, double(leg.home_m > 0)}, 0) : leg.ahead_j;
    const float ahead_s = s_per_j * float(ahead_j);
    Speeds time_s, energy_j;
    gauge_->at_each_speed(leg.hop, leg.load_kg, time_s, energy_j);
    const float price_w = float(uav_->time_price_w), open_s = since_start(call.open_s);
    const float weight_w = float(call.haste_w + call.wait_w),
                from_s = since_start(call.count_from_s);
    const float least_j = energy_j[0] + price_w * time_s[0], loss = float(call.loss);
    const Speeds& leave_s = leg.joined ? state.arrival_s : state.leave_s;
    for (int at = 0; at < kSpeeds; ++at) {
      state.drained_s[at] += time_s[at] + s_per_j * energy_j[at];
      const float charged_s = leg.joined ? open_s : std::max(state.drained_s[at] + ahead_s, open_s);
      const float arrival_s = state.arrival_s[at] = std::max(leave_s[at] + time_s[at], charged_s);
      state.spent_j[at] += energy_j[at];
      state.cost_j[at] += energy_j[at] + price_w * time_s[at] - least_j +
                          weight_w * std::max(arrival_s - from_s, 0.0f);
      state.loss[at] += arrival_s > from_s ? loss : 0;
    }
  }

  // The lowest that is in time, with a fraction; negative if there is none.
  float speed_for(const State& state, const Call& call) const {
    const float close_s = since_start(call.close_s) + kDoubtS;
    const Speeds& at_s = state.arrival_s;
    int speed = 0;
    while (speed < kSpeeds && at_s[speed] > close_s) ++speed;
    if (speed == kSpeeds) return -1;
    const int low = std::max(speed - 1, 0);
    return speed ? low + (at_s[low] - close_s) / (at_s[low] - at_s[speed]) : 0;
  }

  // Speed that ends in a wait is not needed. True if none above `least` is of any use.
  bool leave(State& state, const Call& call, int least, float s_per_j, bool charges) const {
    const float service_s = float(call.service_s), from_s = since_start(call.leave_from_s);
    const float full_s = s_per_j * float(gauge_->full_j);
    for (int at = 0; at < kSpeeds; ++at) {
      const float before_s = state.leave_s[at];
      const float served_s = std::max(state.arrival_s[at] + service_s, before_s);
      state.leave_s[at] = std::max(served_s, from_s);
      const float busy_s =
          (charges ? served_s : state.leave_s[at]) - std::max(state.arrival_s[at], before_s);
      state.drained_s[at] = std::max(state.drained_s[at] + busy_s, state.leave_s[at] - full_s);
    }
    int enough = least;
    while (enough < kSpeeds && state.leave_s[enough] > from_s) ++enough;
    for (int at = enough + 1; at < kSpeeds; ++at) state.set(at, state, enough);
    return enough == least;
  }

  float since_start(double time_s) const {
    return float(std::clamp(time_s - uav_->time_s, -1e30, 1e30));
  }

  const Uav* uav_ = nullptr;
  const Gauge* gauge_ = nullptr;
  std::vector<double> homes_m_;  // of each call, once it is known
  std::vector<Leg> legs_, direct_;
  std::vector<Stop> stops_;
  std::vector<State> states_;
};

}  // namespace route
