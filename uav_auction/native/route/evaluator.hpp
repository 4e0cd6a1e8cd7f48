// The one evaluator: stops, a state and conditions in; times, speeds and charges out.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "bans.hpp"
#include "charge_stops.hpp"

namespace route {

class Evaluator {
 public:
  std::uint64_t work = 0;  // counted, so that a search without a clock can be repeated

  bool has_charged = false;  // some route has needed a charge

  explicit Evaluator(const std::vector<Call>& calls) : calls_(calls) {}

  // `earlier` are the charging stops of the plan before, told by the stop that follows each. They
  // are kept unless others are clearly better, so that a UAV does not waver between stations.
  Verdict evaluate(const Uav& uav, const Route& route, const ChargeStops& earlier = {}) {
    uav.book->tidy();
    uav_ = &uav, route_ = &route, work += 8 + 2 * route.size();
    const Verdict built = visits_.build(uav, calls_, route);
    if (built.finding != kFeasible) return built;
    const std::vector<Visit>& visits = visits_.list;
    home_ = uav.way_home(visits.empty() ? place_of(uav) : visits.back().at);
    if (visits.empty()) {
      if (!home_.possible()) home_ = Flight{};
      return pace({}, true);
    }
    if (!home_.possible()) return failure(kNoStation, visits.back().first_stop, 0);
    const auto barred =
        std::find_if(visits.begin(), visits.end(), [](auto& v) { return !v.flight.possible(); });
    if (barred == visits.end() && uav.first_station < 0) {
      const Verdict nonstop = pace({}, true);
      if (nonstop.finding != kFeasible || pacer_.shortfall_j() <= 0) return nonstop;
      for (std::size_t at = 0; uav.book->mapped() && at < visits.size(); ++at)
        visits_.list[at].flight = pacer_.chain[at].flight;  // It must charge for its detours too.
    }
    Verdict best = with_charges(earlier);
    if (best.finding == kBattery && barred != visits.end())
      return failure(kNoTrack, barred->first_stop, 0);
    return best;
  }

  // Of the last route, if it was feasible.
  void write_steps(std::vector<Step>& steps) const {
    for (const Node& node : pacer_.chain) {
      const double landing_s = node.take_off_s + node.pace.time_s;
      Step step{double(node.kind == kCharge ? kToStation : node.kind),
                double(node.first_stop),
                double(node.stops),
                double(node.station),
                node.at.x_m,
                node.at.y_m,
                node.payload_kg,
                node.take_off_s,
                landing_s,
                node.pace.speed_mps,
                node.pace.energy_j,
                node.landing_j,
                node.idle_s,
                node.close_s - node.arrival_s,
                double(node.flight.airspace)};
      // Its time at the chargers is booked, and does not move.
      if (node.gain_j > 0 && !uav_->chargers[node.station].busy.empty()) step.slack_s = node.idle_s;
      if (!node.stays) steps.push_back(step);
      if (node.kind != kCharge) continue;
      const Charger& charger = uav_->chargers[node.station];
      const double charged_j = node.landing_j + node.gain_j;
      step.kind = kCharge, step.speed_mps = step.energy_j = 0;
      charger.charge(node.arrival_s, node.gain_j, [&](double start_s, double end_s) {
        step.start_s = start_s, step.end_s = end_s;
        step.battery_j =
            charger.swaps()
                ? charged_j
                : std::min(step.battery_j + (end_s - start_s) * charger.rate_w, charged_j);
        steps.push_back(step);
      });
    }
  }

 private:
  static constexpr std::size_t kNearStations = 6;
  static constexpr int kTriesAFlight = 3;
  static constexpr double kClearlyBetter = 0.01;  // of the energy

  Verdict with_charges(const ChargeStops& earlier) {
    const std::vector<Visit>& visits = visits_.list;
    Verdict best = failure(kBattery, 0, kInfinity);
    std::size_t tried = 0, chosen = 0, paced = 0;
    double to_beat_j = kInfinity;
    bool unconstrained = false;
    choices_.clear(), has_charged |= !uav_->chargers.empty();
    const auto try_new_choices = [&] {
      for (; tried < choices_.size() && !unconstrained; ++tried) {
        const Verdict found = pace(choices_[paced = tried], false);
        const bool feasible = found.finding == kFeasible, none_yet = best.finding != kFeasible;
        const bool nearer = found.finding > best.finding ||
                            (found.finding == best.finding && found.miss < best.miss);
        if (feasible ? none_yet || found.loss < best.loss ||
                           (found.loss == best.loss && found.cost_j < to_beat_j)
                     : none_yet && nearer) {
          best = found, chosen = tried, to_beat_j = found.cost_j;
        }
        unconstrained = feasible && !pacer_.constrained && tried == cheapest_ && found.loss == 0;
      }
    };
    cheapest_ = choices_.max_size();
    if (by_visit(earlier)) {
      try_new_choices();
      if (best.finding == kFeasible) to_beat_j -= kClearlyBetter * best.energy_j;
    }
    const double own_w = uav_->time_price_w + uav_->pace_w;
    double top_w = 0, rate_w = 0, haste_w = 0;
    for (const Visit& visit : visits) {
      haste_w += visit.haste_w;
      if (visit.flight.flexible()) top_w = std::max(top_w, visit.flight.top_price_w);
    }
    for (const Charger& charger : uav_->chargers) rate_w = std::max(rate_w, charger.rate_w);
    // Above the charger's power, speed takes more time to recharge than it saves.
    const double high_w = std::min(top_w, rate_w);
    for (std::size_t most : {kNearStations, uav_->chargers.size()}) {
      search_.prepare(*uav_, visits, home_.cheapest.energy_j, most);
      for (const double price_w : {own_w, 0.25 * high_w, high_w, 0.0}) {
        const bool first = price_w == own_w && cheapest_ > choices_.size();
        if (unconstrained || (!first && (top_w <= 0 || price_w == own_w))) continue;
        if (price_w == 0 && !first && best.finding == kFeasible) continue;
        if (first && haste_w == 0) cheapest_ = choices_.size();
        work += 10 * visits.size() * std::min(most, uav_->chargers.size());
        search_.find(price_w, choices_);
        try_new_choices();
      }
      if (!choices_.empty() || most >= uav_->chargers.size()) break;
    }
    if (best.finding == kFeasible) return chosen == paced ? best : pace(choices_[chosen], false);
    if (best.miss < kInfinity) return best;
    search_.find(0, choices_);
    return failure(kBattery, visits[search_.farthest].first_stop, search_.short_j);
  }

  // Enters the earlier stops as a choice, if they are still allowed.
  bool by_visit(const ChargeStops& earlier) {
    const std::vector<Visit>& visits = visits_.list;
    ChargeStops stops;
    for (const auto& [stop, station] : earlier) {
      const auto next = std::find_if(visits.begin(), visits.end(),
                                     [at = stop](auto& v) { return v.first_stop >= at; });
      const Charger& charger = uav_->chargers[station];
      if (next == visits.end() || !next->may_charge || charger.closed()) return false;
      if (next->stays && !(charger.at == next->at)) return false;
      if (next != visits.begin() && (next - 1)->kind == kPickup && (next - 1)->at == charger.at)
        return false;
      if (next->kind == kDropoff && next->at == charger.at) return false;
      stops.push_back({int(next - visits.begin()), station});
    }
    if (stops.empty() || uav_->first_station >= 0) return false;
    choices_.push_back(stops);
    return true;
  }

  Verdict pace(const ChargeStops& stops, bool endless) {
    const std::vector<Visit>& visits = visits_.list;
    std::vector<Node>& chain = pacer_.chain;
    chain.clear();
    Place at = place_of(*uav_);
    auto stop = stops.begin();
    for (int index = 0; index < int(visits.size()); at = visits[index++].at) {
      const Visit& visit = visits[index];
      const bool direct = stop == stops.end() || stop->before != index;
      for (; stop != stops.end() && stop->before == index; ++stop) {
        Visit charge{kCharge,          uav_->chargers[stop->station].at,
                     visit.first_stop, 0,
                     stop->station,    visit.payload_kg};
        charge.flight = uav_->book->between(at, charge.at, visit.payload_kg);
        chain.emplace_back(charge), at = charge.at;
      }
      chain.emplace_back(visit);
      if (!direct) chain.back().flight = uav_->book->between(at, visit.at, visit.payload_kg);
    }
    const auto is_timed = [](const Node& node) { return node.flight.ban_count > 0; };
    if (std::none_of(chain.begin(), chain.end(), is_timed)) return solve(endless);
    const std::vector<Node> asked = chain;
    int tries = kTriesAFlight * (int(chain.size()) + 1);
    const Verdict paced = solve(endless);
    return paced.finding == kFeasible ? clear_of_bans(asked, endless, tries) : paced;
  }

  Verdict solve(bool endless) {
    const Verdict paced = pacer_.solve(*uav_, visits_.limits, home_.cheapest.energy_j, endless);
    work += pacer_.chain.size() * (pacer_.constrained ? 30 : 1);
    return paced.finding == kFeasible ? priced() : paced;
  }

  // The pacer holds `asked`, paced. Depth first, and at each clash the cheapest remedy first.
  Verdict clear_of_bans(const std::vector<Node>& asked, bool endless, int& tries) {
    const Clash clash = first_clash(*uav_, pacer_.chain);
    if (clash.at < 0) return priced();
    Verdict nearest = failure(kBanned, asked[clash.at].first_stop, kInfinity);
    const auto note = [&](const Verdict& missed) {
      if (missed.finding > kBanned && missed.miss < nearest.miss) nearest = missed;
      if (missed.finding == kBattery && nearest.finding == kBanned) nearest = missed;
    };
    const std::vector<std::vector<Node>> ways = remedies(*uav_, asked, clash);
    std::vector<std::tuple<double, double, int>> ranked;
    for (int way = 0; way < int(ways.size()); ++way) {
      pacer_.chain = ways[way];
      const Verdict found = solve(endless);
      if (found.finding == kFeasible) ranked.push_back({found.loss, found.cost_j, way});
      // That it cannot be through in time is no lateness of its tasks.
      if (ways[way][clash.at].close_s == asked[clash.at].close_s) note(found);
    }
    std::sort(ranked.begin(), ranked.end());
    for (const auto& [loss, cost_j, way] : ranked) {
      if (--tries < 0) break;
      pacer_.chain = ways[way], solve(endless);
      const Verdict found = clear_of_bans(ways[way], endless, tries);
      if (found.finding == kFeasible) return found;
      note(found);
    }
    return nearest;
  }

  Verdict priced() const {
    Verdict verdict{};
    double flown_s = 0;
    for (const Node& node : pacer_.chain) {
      verdict.energy_j += node.pace.energy_j, flown_s += node.pace.time_s;
      if (node.kind != kDropoff) continue;
      verdict.end_s = node.take_off_s + node.pace.time_s;
      for (int stop = node.first_stop; stop < node.first_stop + node.stops; ++stop) {
        const Call& call = calls_[(*route_)[stop]];
        const double over_s = std::max(verdict.end_s - call.count_from_s, 0.0);
        verdict.cost_j += (call.haste_w + call.wait_w) * over_s;
        if (over_s > 0) verdict.loss += call.loss;
      }
    }
    const Pace home = uav_->homing > 0 ? home_.at_price(uav_->time_price_w) : Pace{};
    verdict.cost_j +=
        verdict.energy_j + home.energy_j + uav_->time_price_w * (flown_s + home.time_s);
    return verdict;
  }

  const std::vector<Call>& calls_;
  const Uav* uav_ = nullptr;
  const Route* route_ = nullptr;
  Visits visits_;
  Flight home_;
  Pacer pacer_;
  ChargeStopSearch search_;
  std::vector<ChargeStops> choices_;
  std::size_t cheapest_ = 0;  // the choice that nothing betters, if it need not hurry
};

}  // namespace route
