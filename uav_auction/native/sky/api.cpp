// The kernel's C interface. traffic/encounters.py packs its questions.
#include <cstring>

#include "encounters.hpp"
#include "export.hpp"

namespace sky {
namespace {

// It is followed by its waypoints: none for a charge, one for a stand, and more for a flight.
struct Booking {
  double uav, start_s, from_s, until_s, early_s, late_s, stretch, margin_m, height_m, waypoints;

  const Waypoint* begin() const { return reinterpret_cast<const Waypoint*>(this + 1); }
  const Waypoint* end() const { return begin() + std::size_t(waypoints); }
  const Booking* next() const { return reinterpret_cast<const Booking*>(end()); }
};

struct Question {
  double horizontal_m, vertical_m, buffer_s, stand_m, spare_m, spare_s, clear_s, from_s, until_s;
};

bool far_apart(const Waypoint* our, const Waypoint* their, double across_m) {
  const auto beyond = [&](double Vector::* axis) {
    const auto [low, high] = std::minmax(our[0].at.*axis, our[1].at.*axis);
    const auto [first, last] = std::minmax(their[0].at.*axis, their[1].at.*axis);
    return low > last + across_m || high < first - across_m;
  };
  return beyond(&Vector::x) || beyond(&Vector::y);
}

template <class Forbid>
void between_flights(const Question& rule, const Booking& ours, const Booking& theirs,
                     Forbid forbid) {
  static thread_local Shares shares;
  const double across_m = rule.horizontal_m + ours.margin_m + theirs.margin_m + rule.spare_m;
  // Levels that are `vertical_m` apart, give or take the last bit, are apart.
  const double up_m = rule.vertical_m - 1e-9 + ours.height_m + theirs.height_m;
  const double gap_s = rule.buffer_s + rule.spare_s;
  const double first_s = theirs.from_s - ours.late_s - gap_s;
  const double last_s = theirs.start_s + theirs.late_s + ours.early_s + gap_s;
  for (const Waypoint* our = ours.begin(); our + 1 < ours.end(); ++our) {
    for (const Waypoint* their = theirs.begin(); their + 1 < theirs.end(); ++their) {
      if (far_apart(our, their, across_m)) continue;
      // The time of a pass, were both flown at their earliest; and at their latest.
      const double a_s = our[1].after_s - our->after_s, b_s = their[1].after_s - their->after_s;
      const Vector lead{-ours.stretch * a_s, b_s}, lag{-a_s, theirs.stretch * b_s};
      outline(our, their, across_m, up_m, rule.spare_m, {lead, lag}, shares);
      if (shares.empty()) continue;
      double low_s = HUGE_VAL, high_s = -HUGE_VAL;
      for (const Vector share : shares) {
        low_s = std::min(low_s, lead.x * share.x + lead.y * share.y);
        high_s = std::max(high_s, lag.x * share.x + lag.y * share.y);
      }
      forbid(first_s + low_s + their->after_s - ours.stretch * our->after_s,
             last_s + high_s + theirs.stretch * their->after_s - our->after_s);
    }
  }
}

// Passes on each open interval of starts that one of the others bars, with that one's index.
template <class Bar>
void each_barred(const Question* rule, const Booking* ours, const Booking* other, int others,
                 Bar bar) {
  const bool flies = ours->waypoints > 1;
  const double gap_s = rule->spare_s + (flies ? rule->buffer_s : 0);
  for (int index = 0; index < others; ++index, other = other->next()) {
    const auto forbid = [&](double low_s, double high_s) {
      if (high_s > rule->from_s && low_s < rule->until_s) bar(index, low_s, high_s);
    };
    const double low_s = other->from_s - (ours->until_s - ours->start_s) - gap_s;
    const double high_s = other->until_s + ours->early_s + gap_s;
    const bool alike = other->waypoints > 0 && flies == (other->waypoints > 1);
    if (!alike || other->uav == ours->uav || high_s <= rule->from_s || low_s >= rule->until_s)
      continue;
    if (flies) {
      between_flights(*rule, *ours, *other, forbid);
    } else if ((ours->begin()->at - other->begin()->at).length() <
               rule->stand_m + ours->margin_m + other->margin_m + rule->spare_m) {
      forbid(low_s, high_s);
    }
  }
}

// It begins with its own length, and lasts until the thread's next question.
thread_local std::vector<double> answer;

}  // namespace

// The indices of those in its way.
KERNEL_EXPORT const double* sky_conflicts(const Question* rule, const Booking* ours,
                                          const Booking* other, int others) {
  answer.assign(1, -1);
  each_barred(rule, ours, other, others, [](int index, double, double) {
    if (answer.back() != index) answer.push_back(index);
  });
  return answer[0] = double(answer.size()), answer.data();
}

// The ends of the barred intervals, which are in order and apart.
KERNEL_EXPORT const double* sky_forbidden(const Question* rule, const Booking* ours,
                                          const Booking* other, int others) {
  static thread_local std::vector<std::pair<double, double>> spans;
  spans.clear(), answer.assign(1, 0);
  each_barred(rule, ours, other, others, [&](int, double low_s, double high_s) {
    spans.push_back({low_s - rule->clear_s, high_s + rule->clear_s});
  });
  std::sort(spans.begin(), spans.end());
  for (const auto& [low_s, high_s] : spans) {
    if (answer.size() > 1 && low_s <= answer.back())
      answer.back() = std::max(answer.back(), high_s);
    else
      answer.insert(answer.end(), {low_s, high_s});
  }
  return answer[0] = double(answer.size()), answer.data();
}

}  // namespace sky
