// Speeds and charges for a chain of visits whose charging stops are chosen.
//
// Each flight has a price of time, which sets its speed. A visit that would be late raises the
// price of the flights before it, back to the last wait, until it is in time: flights that share a
// price cannot trade a second for less energy. The battery caps the price between two charges.
#pragma once

#include <vector>

#include "visits.hpp"

namespace route {

struct Node : Visit {
  explicit Node(const Visit& visit) : Visit(visit) {}
  double price_w = 0, cap_w = kInfinity, hold_s = 0, held_until_s = -kInfinity;
  double from_s = -kInfinity;  // it takes off no sooner
  Pace pace;
  double onward_j = 0;  // of all later flights
  double take_off_s = 0, arrival_s = 0, leave_s = 0, idle_s = 0, landing_j = 0, gain_j = 0;
  int hurried = 0;
};

class Pacer {
 public:
  std::vector<Node> chain;
  bool constrained = false;  // some speed is not that of its own price

  // With `endless`, the battery is left out.
  Verdict solve(const Uav& uav, const std::vector<AboardLimit>& limits, double home_j,
                bool endless) {
    uav_ = &uav, limits_ = &limits, home_j_ = home_j, endless_ = endless, constrained = false;
    size_ = int(chain.size());
    for (Node& node : chain) {
      node.hold_s = node.flight.flown() && !node.team ? uav.hold_up_s : 0;
      node.pace = node.flight.cheapest;
    }
    if (size_ && chain[0].kind == kPickup && !chain[0].flight.flown()) {  // Loading has begun.
      const double ahead_s = uav.time_s - uav.free_since_s;
      chain[0].service_s = std::max(chain[0].service_s - ahead_s, 0.0), chain[0].close_s += ahead_s;
    }
    for (int first = 0, last; !endless && first < size_; first = last + 1) {
      const double short_j = excess_j(first, last = stint_end(first));
      if (short_j > kSpareJ) return failure(kBattery, last, short_j - kSpareJ);
    }
    // Speed that is only nice to have can use up the charge, or the time to charge, of a due time.
    Verdict verdict{};
    for (const double share : {1.0, 0.25, 0.0}) {
      const bool priced = set_prices(share);
      verdict = keep_times();
      if (verdict.finding == kFeasible || !priced || endless) break;
    }
    return verdict;
  }

  // How much more the flights take than the battery gives, if it is never charged.
  double shortfall_j() const { return excess_j(0, size_ - 1); }

 private:
  // Plans aim this far inside their limits, so that they hold when they are made again.
  static constexpr double kSpareS = 1e-3, kSpareJ = 1;

  Verdict failure(Finding finding, int at, double miss) const {
    return route::failure(finding, chain[at].first_stop, miss);
  }

  // A stint is the flights from one charge to the next.
  int stint_end(int first) const {
    while (first + 1 < size_ && chain[first].kind != kCharge) ++first;
    return first;
  }

  double stint_j(int first, int last) const {
    double flown_j = 0;
    bool delivers = false;  // Even a carry of no length must leave the reserve.
    for (int at = first; at <= last; ++at)
      flown_j += chain[at].pace.energy_j, delivers |= chain[at].kind == kDropoff;
    if (first == 0 && flown_j == 0 && !delivers) return 0;  // To stay where it is takes nothing.
    const bool straight_there = first == 0 && chain[last].kind == kCharge && !delivers &&
                                flown_j == chain[last].pace.energy_j &&
                                (last == 0 || chain[last - 1].kind != kPickup);
    const double kept_j = straight_there ? uav_->first_reserve_j : uav_->reserve_j;
    return flown_j + kept_j + kSpareJ + (last + 1 == size_ ? home_j_ : 0);
  }

  double excess_j(int first, int last) const {
    const double full_j = std::max(uav_->book->airframe.full_j, uav_->battery_j);
    return stint_j(first, last) - (first ? full_j : uav_->battery_j);
  }

  // Time is nearly linear in this measure of a price, which falls from 1 as the price rises.
  double slowness(double price_w) const { return cube_root(scale_w_ / (scale_w_ + price_w)); }
  double price_w(double slowness) const {
    return scale_w_ * (1 / (slowness * slowness * slowness) - 1);
  }

  double top_price_w(int first, int last) {
    double top_w = 0;
    for (int at = first; at <= last; ++at) {
      const Flight& flight = chain[at].flight;
      if (flight.flexible()) top_w = std::max(top_w, flight.top_price_w), scale_w_ = flight.hover_w;
    }
    return top_w;
  }

  void try_price(int first, int last, double price_w) {
    for (int at = first; at <= last; ++at) {
      Node& node = chain[at];
      node.pace = node.flight.at_price(std::max(node.price_w, std::min(price_w, node.cap_w)));
    }
  }

  void keep_price(int first, int last, double price_w) {
    for (int at = first; at <= last; ++at) {
      chain[at].price_w = std::max(chain[at].price_w, std::min(price_w, chain[at].cap_w));
    }
  }

  // The point nearest `bad` at which `excess` is not positive, by the Illinois method.
  template <class Excess>
  static double boundary(Excess excess, double good, double good_by, double bad, double bad_by,
                         double close) {
    for (int round = 0, side = 0; round < 40 && -good_by > close && std::abs(good - bad) > 1e-10;
         ++round) {
      const double share = bad_by < kInfinity ? (good_by + close / 2) / (good_by - bad_by) : 0.5;
      const double middle =
          good + (bad - good) * std::clamp(round % 4 == 3 ? 0.5 : share, 1e-6, 1 - 1e-6);
      const double by = excess(middle);
      if (by <= 0) {
        if (side < 0) bad_by /= 2;
        good = middle, good_by = by, side = -1;
      } else {
        bad = middle, bad_by = by, side = 1;
      }
    }
    return good;
  }

  // Sets the highest price that the battery bears for each of the flights `first` to `last`.
  void set_caps(int first, int last) {
    for (int begin = 0, end; !endless_ && begin <= last; begin = end + 1) {
      const int from = std::max(begin, first), to = std::min(end = stint_end(begin), last);
      if (from > to) continue;
      for (int at = from; at <= to; ++at) chain[at].cap_w = kInfinity;
      const auto excess = [&](double slow) {
        return try_price(from, to, price_w(slow)), excess_j(begin, end);
      };
      const double fastest = slowness(top_price_w(from, to)), over_j = excess(fastest);
      if (over_j <= 0) continue;
      const double cap_w = price_w(boundary(excess, 1, excess(1), fastest, over_j, 0.05));
      for (int at = from; at <= to; ++at) chain[at].cap_w = cap_w;
    }
  }

  // Each flight's own price, less what the longer charge before it would cost in time.
  bool set_prices(double share) {
    double haste_w = 0, most_w = 0;
    wanted_w_.assign(size_, 0);
    for (int at = size_; at-- > 0;) {
      Node& node = chain[at];
      for (int later = at + 1; node.kind == kCharge && later <= stint_end(at + 1); ++later) {
        wanted_w_[later] /= 1 + haste_w / uav_->chargers[node.station].rate_w;
      }
      haste_w += node.haste_w;
      wanted_w_[at] = uav_->time_price_w + uav_->pace_w + haste_w;
      node.price_w = 0, node.cap_w = kInfinity, node.held_until_s = -kInfinity, node.hurried = 0;
    }
    const int first_charge = size_ ? stint_end(0) : 0;
    if (size_ && chain[first_charge].kind == kCharge) {
      double later_w = 0;
      for (int at = first_charge; at < size_; ++at) later_w += chain[at].haste_w;
      const double rate_w = uav_->chargers[chain[first_charge].station].rate_w;
      for (int at = 0; at <= first_charge; ++at) wanted_w_[at] /= 1 + later_w / rate_w;
    }
    for (int at = 0; at < size_; ++at) {
      Node& node = chain[at];
      wanted_w_[at] =
          node.flight.flexible() ? share * std::min(wanted_w_[at], node.flight.top_price_w) : 0;
      node.pace = node.flight.at_price(wanted_w_[at]);
      most_w = std::max(most_w, wanted_w_[at]);
    }
    for (int first = 0, last; first < size_; first = last + 1) {
      last = stint_end(first);
      double cap_w = kInfinity;
      if (!endless_ && most_w > 0 && excess_j(first, last) > 0) {
        const auto excess = [&](double slow) {
          for (int at = first; at <= last; ++at) {
            chain[at].pace = chain[at].flight.at_price(std::min(wanted_w_[at], price_w(slow)));
          }
          return excess_j(first, last);
        };
        const double fastest = slowness(top_price_w(first, last));
        const double slow = boundary(excess, 1, excess(1), fastest, excess(fastest), 0.05);
        excess(slow), cap_w = price_w(slow), constrained = true;
      }
      for (int at = first; at <= last; ++at) chain[at].price_w = std::min(wanted_w_[at], cap_w);
    }
    return most_w > 0;
  }

  // A charge takes what the next stint needs. It takes more in time that would be idle later, or
  // if the next station is slower.
  double gain_j(int at, double from_s, double battery_j) const {
    const Charger& charger = uav_->chargers[chain[at].station];
    const double room_j = uav_->book->airframe.full_j - battery_j;
    const double wanted_j = chain[at].onward_j + home_j_ + uav_->reserve_j + kSpareJ - battery_j;
    if (wanted_j <= kSpareJ || room_j <= 0) return 0;
    if (charger.swaps()) return room_j;
    const int last = stint_end(at + 1);
    double gain_j = stint_j(at + 1, last) - battery_j;
    if (gain_j <= kSpareJ) gain_j = 0;
    if (chain[last].kind == kCharge) {
      Span span;
      for (int later = at + 1; later <= last; ++later) {
        span.fly(chain[later].pace.time_s + chain[later].hold_s), span.land(chain[later]);
        if (chain[later].haste_w > 0) span.starts_by_s = -kInfinity;
      }
      const Charger& next = uav_->chargers[chain[last].station];
      const double arrival_s = span.end_s(charger.charged_s(from_s, gain_j));
      span.ends_from_s = std::max(span.ends_from_s, next.first_free_s(arrival_s));
      double more_j = std::min(charger.offers_j(from_s, span.idle_until_s() - kSpareS), wanted_j);
      if (next.rate_w < charger.rate_w) {
        const double both_j = stint_j(at + 1, stint_end(last + 1)) - battery_j;
        more_j = std::max(more_j,
                          std::min(charger.offers_j(from_s, span.starts_by_s - kSpareS), both_j));
      }
      gain_j = std::max(gain_j, more_j);
    }
    return gain_j > 0 ? std::min(std::max(gain_j, kLeastChargeS * charger.rate_w), room_j) : 0;
  }

  // Flies the chain through, as far as `last`.
  void run(int last) {
    double onward_j = 0;
    for (int at = size_; at-- > 0; onward_j += chain[at].pace.energy_j)
      chain[at].onward_j = onward_j;
    double time_s = uav_->time_s, battery_j = uav_->battery_j;
    for (int at = 0; at <= last; ++at) {
      Node& node = chain[at];
      if (node.from_s > time_s && at)
        chain[at - 1].idle_s += node.from_s - time_s, chain[at - 1].leave_s = node.from_s;
      time_s = std::max(time_s, node.from_s);
      node.take_off_s = std::max(time_s, node.open_s - node.pace.time_s);
      node.arrival_s = time_s + node.pace.time_s + node.hold_s;
      node.landing_j = battery_j -= node.pace.energy_j;
      if (node.kind == kCharge) {
        const Charger& charger = uav_->chargers[node.station];
        node.gain_j = gain_j(at, node.arrival_s, battery_j);
        node.idle_s = node.gain_j > 0 ? charger.first_free_s(node.arrival_s) - node.arrival_s : 0;
        time_s = charger.charged_s(node.arrival_s, node.gain_j), battery_j += node.gain_j;
      } else {
        const double served_s = std::max(node.arrival_s, node.open_s) + node.service_s;
        time_s = std::max({served_s, node.leave_from_s, node.held_until_s});
        node.idle_s = time_s - node.arrival_s - node.service_s;
      }
      node.leave_s = time_s;
    }
  }

  // Flying faster can take a longer charge, so `excess` may fall and then rise again.
  template <class Excess>
  static double lowest(Excess excess, double low, double high, double& by) {
    constexpr double kGolden = 0.3819660112501051;
    double left = low + kGolden * (high - low), left_by = excess(left);
    double right = high - kGolden * (high - low), right_by = left_by <= 0 ? left_by : excess(right);
    for (int round = 0; round < 9 && std::min(left_by, right_by) > 0; ++round) {
      if (left_by < right_by) {  // Where the chargers cannot give enough for either, slow down.
        high = right, right = left, right_by = left_by;
        left_by = excess(left = low + kGolden * (high - low));
      } else {
        low = left, left = right, left_by = right_by;
        right_by = excess(right = high - kGolden * (high - low));
      }
    }
    by = std::min(left_by, right_by);
    return left_by <= right_by ? left : right;
  }

  // Of a landing, against a time or against the take-off after `since`.
  struct Lateness {
    const Node *landing, *since;
    double by_s;
    double operator()() const {
      if (!since) return landing->arrival_s - by_s;
      const Node& first = since[1];  // While its take-off is held up, nothing is aboard yet.
      return std::max(landing->arrival_s - first.hold_s, landing->open_s) - first.take_off_s - by_s;
    }
  };

  // Hurries the flights from `first` to `last`, until `late_s()` is none. Returns what is left.
  double hurry(int first, int last, Lateness late_s) {
    constrained = true;
    const double was_s = late_s(), top_w = top_price_w(first, last);
    if (top_w <= 0) return was_s;
    // A charge that grows with later speeds can make the same visit late again and again.
    double spare_s = kSpareS + (chain[last].hurried++ ? was_s : 0);
    set_caps(first, last);
    const auto excess = [&](double slow) {
      return try_price(first, last, price_w(slow)), run(last), late_s() + spare_s;
    };
    double fast = slowness(top_w), by_s = excess(fast);
    if (by_s > 0 && stint_end(0) < last) {
      double least_s;
      const double best = lowest(excess, fast, 1, least_s);
      if (least_s < by_s) fast = best, by_s = least_s;
    }
    if (by_s - spare_s > kRoundingS) return by_s - spare_s;
    if (by_s < 0) fast = boundary(excess, fast, by_s, 1, was_s + spare_s, kSpareS);
    excess(fast);
    // Flights that now end in a wait need only be in time for its end.
    int wait = last - 1;
    while (wait >= first && chain[wait].idle_s <= 2 * kSpareS) --wait;
    if (chain[last].hurried > 1) wait = first - 1;
    const double found_w = price_w(fast);
    keep_price(wait + 1, last, found_w);
    if (wait >= first) {
      const double by_then_s = chain[wait].arrival_s + chain[wait].idle_s;
      try_price(first, wait, 0), run(wait);
      if (chain[wait].arrival_s > by_then_s && hurry_to(first, wait, by_then_s) > 0)
        keep_price(first, wait, found_w);
    }
    try_price(first, last, 0);
    return 0;
  }

  double hurry_to(int first, int last, double by_s) {
    return hurry(first, last, Lateness{&chain[last], nullptr, by_s});
  }

  int node_of(int stop) const {
    int at = 0;
    while (chain[at].first_stop + chain[at].stops <= stop) ++at;
    return at;
  }

  Verdict keep_times() {
    for (int round = 0;; ++round) {
      run(size_ - 1);
      const bool goes_on = round < 3 * size_ + 8;
      int late = 0, first = 0;
      for (; late < size_; ++late) {
        const Node& node = chain[late];
        if (node.leave_s == kInfinity) return failure(kBattery, late, node.gain_j);
        if (node.arrival_s > node.close_s + kRoundingS || node.open_s > node.close_s) break;
        if (node.idle_s > 2 * kSpareS) first = late + 1;
      }
      if (late < size_) {
        const Node& node = chain[late];
        double left_s = std::max(node.arrival_s, node.open_s) - node.close_s;
        if (goes_on && node.open_s <= node.close_s) left_s = hurry_to(first, late, node.close_s);
        if (left_s > 0) return failure(kLate, late, left_s);
        continue;
      }
      const auto over = [&](const AboardLimit& limit) {
        return Lateness{&chain[node_of(limit.dropoff_stop)], &chain[node_of(limit.pickup_stop)],
                        limit.longest_s};
      };
      const auto broken = std::find_if(limits_->begin(), limits_->end(), [&](const auto& limit) {
        return over(limit)() > kRoundingS;
      });
      if (broken == limits_->end()) return {};
      const int pickup = node_of(broken->pickup_stop), dropoff = node_of(broken->dropoff_stop);
      double left_s = over(*broken)(), idle_s = pickup + 1 < dropoff ? chain[dropoff].idle_s : 0;
      for (int at = pickup + 1; at < dropoff; ++at) idle_s += chain[at].idle_s;
      if (goes_on && idle_s > kSpareS) {  // The wait is spent before the parcel is lifted.
        chain[pickup].held_until_s = chain[pickup].leave_s + std::min(idle_s, left_s + kSpareS);
        continue;
      }
      if (goes_on) left_s = hurry(pickup + 1, dropoff, over(*broken));
      if (left_s > 0) return {kAboard, double(broken->dropoff_stop), left_s, kInfinity, 0, 0, 0};
    }
  }

  const Uav* uav_ = nullptr;
  const std::vector<AboardLimit>* limits_ = nullptr;
  std::vector<double> wanted_w_;
  double home_j_ = 0, scale_w_ = 100;
  bool endless_ = false;
  int size_ = 0;
};

}  // namespace route
