// One flight's time and energy as functions of its airspeed.
//
// Energy is convex in time, so speeds are best told by the price of time: at `price_w` a flight
// takes the speed that minimises energy + price_w * time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "power.hpp"

namespace route {

// Of a positive number, by Halley's method. The library's took a fifth of a search's time.
inline double cube_root(double cube) {
  if (!(cube > 1e-100 && cube < 1e100)) return std::cbrt(cube);
  std::uint64_t bits;
  std::memcpy(&bits, &cube, sizeof bits);
  bits = bits / 3 + (std::uint64_t(0x2a9f7893) << 32);  // within 4 %
  double root;
  std::memcpy(&root, &bits, sizeof root);
  for (int round = 0; round < 2; ++round) {
    const double power = root * root * root;
    root *= (power + 2 * cube) / (2 * power + cube);
  }
  return root;
}

struct Pace {
  double speed_mps = 0, time_s = 0, energy_j = 0;
};

// A straight piece of a track, and the wind as seen from it.
struct Stretch {
  double length_m, tail_mps, cross_mps;
};

struct Flight : CruisePower {
  // The aircraft's condition is folded into lengths and powers.
  double length_m = 0;
  double fixed_s = 0, fixed_j = 0;     // take-off, landing and hills
  const Stretch* stretches = nullptr;  // null in calm air
  const Ban* bans = nullptr;
  int stretch_count = 0;
  short ban_count = 0, airspace = 0;
  Pace cheapest, fastest;  // flying slower than `cheapest` is never better than waiting
  double low_price_w = 0, top_price_w = 0;  // between these the speed depends on the price

  Flight() = default;
  explicit Flight(const CruisePower& power) : CruisePower(power) {}

  static Flight barred() {
    Flight flight;
    flight.cheapest = flight.fastest = {0, kInfinity, kInfinity};
    return flight;
  }

  bool possible() const { return cheapest.time_s < kInfinity; }
  bool flown() const { return cheapest.speed_mps > 0; }  // false for staying in place
  bool flexible() const { return fastest.time_s < cheapest.time_s; }

  // A pace with the derivatives that Newton's method needs, by airspeed.
  struct Slopes {
    Pace pace;
    double time_slope, price_w, price_slope;
  };

  Slopes slopes(double speed_mps) const {
    const double v = speed_mps;
    if (!stretches) {
      const double time_s = length_m / v;
      return with_lift({{v, time_s + fixed_s, cubic_w(v) * time_s + fixed_j},
                        -time_s / v,
                        2 * drag * v * v * v - hover_w,
                        6 * drag * v * v},
                       time_s, v, 0);
    }
    double time_s = 0, slope = 0, curvature = 0;
    for (const Stretch* piece = stretches; piece != stretches + stretch_count; ++piece) {
      const double cross2 = piece->cross_mps * piece->cross_mps;
      const double along = std::sqrt(v * v - cross2);
      const double per_ground = 1 / (piece->tail_mps + along), per_along = 1 / along;
      const double piece_s = piece->length_m * per_ground, rate = v * per_along * per_ground;
      time_s += piece_s;
      slope -= piece_s * rate;
      curvature +=
          piece_s * (2 * rate * rate + cross2 * per_along * per_along * per_along * per_ground);
    }
    const double ratio = -time_s / slope, bend = time_s * curvature / (slope * slope) - 2;
    return with_lift({{v, time_s + fixed_s, cubic_w(v) * time_s + fixed_j},
                      slope,
                      3 * drag * v * v * ratio - cubic_w(v),
                      3 * drag * v * (2 * ratio + v * bend)},
                     time_s, ratio, bend);
  }

  Pace at_price(double price_w) const {
    if (price_w <= low_price_w || !flexible()) return cheapest;
    if (price_w >= top_price_w) return fastest;
    return priced(price_w, cheapest.speed_mps, fastest.speed_mps).pace;
  }

  // The speed between `low` and `high` whose price is `price_w`.
  Slopes priced(double price_w, double low_mps, double high_mps) const {
    const double calm_mps = cube_root((hover_w + price_w) / (2 * drag));
    if (!stretches && cubic()) return slopes(std::clamp(calm_mps, low_mps, high_mps));
    // Where power is not convex the price may fall, but it is negative there: too slow.
    return newton(calm_mps, low_mps, high_mps, [&](const Slopes& at) {
      return (at.price_w - price_w) / std::abs(at.price_slope);
    });
  }

  // The speed between `low` and `high` that takes `time_s`.
  Slopes timed(double time_s, double guess_mps, double low_mps, double high_mps) const {
    const double cruise_s = time_s - fixed_s;
    if (!stretches) return slopes(std::clamp(length_m / cruise_s, low_mps, high_mps));
    // On the reciprocal of time, which is nearly linear in speed.
    return newton(guess_mps, low_mps, high_mps, [&](const Slopes& at) {
      return (at.pace.time_s - time_s) / at.time_slope * (at.pace.time_s - fixed_s) / cruise_s;
    });
  }

 private:
  // The price is power' * ratio - power, and its slope power'' * ratio + power' * bend.
  Slopes with_lift(Slopes at, double cruise_s, double ratio, double bend) const {
    if (cubic()) return at;
    const Lift added = lift(at.pace.speed_mps);
    at.pace.energy_j += added.watts * cruise_s;
    at.price_w += added.slope * ratio - added.watts;
    at.price_slope += added.curvature * ratio + added.slope * bend;
    return at;
  }

  // Never evaluates at `low`, where the aircraft may stand still against the wind.
  template <class Excess>
  Slopes newton(double speed_mps, double low_mps, double high_mps, Excess excess_mps) const {
    if (!(speed_mps > low_mps && speed_mps <= high_mps)) speed_mps = (low_mps + high_mps) / 2;
    for (int round = 0;; ++round) {
      const Slopes at = slopes(speed_mps);
      const double excess = excess_mps(at);
      (excess > 0 ? high_mps : low_mps) = speed_mps;
      const double close_mps = 1e-13 * speed_mps;
      if (std::abs(excess) <= close_mps || high_mps - low_mps <= close_mps || round == 80)
        return at;
      speed_mps -= excess;
      if (!(speed_mps > low_mps && speed_mps < high_mps)) speed_mps = (low_mps + high_mps) / 2;
    }
  }
};

}  // namespace route
