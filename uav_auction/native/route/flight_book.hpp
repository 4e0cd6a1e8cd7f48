// Turns pairs of places into flights of one aircraft, and remembers those that cost an effort.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "flight.hpp"
#include "random.hpp"

namespace route {

struct Place {
  double x_m, y_m;
  bool operator==(const Place& other) const { return x_m == other.x_m && y_m == other.y_m; }
};

template <class Placed>
Place place_of(const Placed& placed) {
  return {placed.x_m, placed.y_m};
}

inline double distance_m(Place from, Place to) {
  const double east_m = to.x_m - from.x_m, north_m = to.y_m - from.y_m;
  return std::sqrt(east_m * east_m + north_m * north_m);
}

// Points to the delay and the ascent of the track's slopes, a count of bans, those, and then its
// corners, whose number it returns. It returns 0 if there is no track, and -1 if it failed.
using TrackSource = int (*)(const TrackQuery*, const double**);

class FlightBook {
 public:
  const Airframe airframe;
  const std::vector<Station> stations;

  FlightBook(const Airframe& kind, std::vector<Station> sites, TrackSource source)
      : airframe(kind),
        stations(std::move(sites)),
        source_(source),
        windy_(kind.wind_east_mps != 0 || kind.wind_north_mps != 0) {}

  // A copy has a memory of its own, for another thread.
  FlightBook(const FlightBook& other) : FlightBook(other.airframe, other.stations, other.source_) {}

  bool mapped() const { return source_ != nullptr; }

  // Flights point into its memory, so none may outlive this call.
  void tidy() {
    if (known_.size() > kMostKnown || spoilt_) known_.clear();
    spoilt_ = false;
  }

  Flight between(Place from, Place to, double payload_kg) {
    return from == to ? Flight{} : carry(from, to, payload_kg, false);
  }

  // A parcel gets to its drop-off by a flight, even one of no length.
  Flight carry(Place from, Place to, double payload_kg, bool team, double airspace = 0) {
    if (!source_ && !windy_) return calm(load(payload_kg, team), distance_m(from, to));
    const auto [found, fresh] = known_.try_emplace(
        {from.x_m, from.y_m, to.x_m, to.y_m, payload_kg, double(team), airspace});
    if (fresh) survey(found->first, found->second);
    return found->second.flight;
  }

  // Over level ground in calm air.
  Flight level(double length_m, double payload_kg) {
    return calm(load(payload_kg, false), length_m);
  }

  // Holds a flight to one duration. Returns by how much even the nearest speed takes longer.
  double pin(Flight& flight, double time_s) const {
    const double low_mps = std::max({airframe.min_speed_mps, standstill_mps(flight), 1e-9});
    const double top_mps = airframe.max_speed_mps;
    Pace pace = flight.fastest;
    if (time_s > pace.time_s && flight.length_m > 0 && time_s < kInfinity) {
      pace = flight.timed(time_s, top_mps, low_mps, top_mps).pace;
    }
    if (std::abs(pace.time_s - time_s) > 1e-6) return pace.time_s - time_s;
    pace.time_s = time_s;
    flight.cheapest = flight.fastest = pace;
    return 0;
  }

 private:
  static constexpr std::size_t kMostKnown = 20'000;

  // What a payload settles, whatever the track.
  struct Load {
    double payload_kg = -1;
    bool team = false;
    Flight flight;
    double calm_mps = 0;
  };

  struct Entry {
    Flight flight;
    std::vector<Stretch> stretches;
    std::vector<Ban> bans;
  };

  using Key = std::array<double, sizeof(TrackQuery) / sizeof(double)>;

  static std::uint64_t hashed(double value, std::uint64_t before = 0) {
    std::uint64_t bits;
    std::memcpy(&bits, &value, sizeof bits);
    return mix(bits ^ before);
  }

  struct KeyHash {
    std::size_t operator()(const Key& key) const {
      std::uint64_t hash = 0;
      for (const double value : key) hash = hashed(value + 0.0, hash);
      return static_cast<std::size_t>(hash);
    }
  };

  static double standstill_mps(const Flight& flight) {
    double most_mps = 0;
    for (int index = 0; index < flight.stretch_count; ++index) {
      const Stretch& piece = flight.stretches[index];
      most_mps = std::max(most_mps, std::hypot(std::min(piece.tail_mps, 0.0), piece.cross_mps));
    }
    return most_mps;
  }

  const Load& load(double payload_kg, bool team) {
    Load& slot = loads_[hashed(payload_kg) % loads_.size()];
    if (slot.payload_kg == payload_kg && slot.team == team) return slot;
    const Airframe& a = airframe;
    const auto watts = [&](double rise_mps) { return holding_w(a, payload_kg, rise_mps); };
    Flight flight(CruisePower(a, payload_kg));
    const double hover_w = watts(0);
    if (a.climb_m > 0) {
      const double up_mps = team ? a.team_climb_mps : a.climb_mps;
      const double down_mps = team ? a.team_descent_mps : a.descent_mps;
      const double up_s = a.climb_m / up_mps, down_s = a.climb_m / down_mps;
      const double wind_mps = distance_m({0, 0}, {a.wind_east_mps, a.wind_north_mps});
      flight.fixed_s = up_s + a.hover_s + down_s;
      flight.fixed_j = up_s * watts(up_mps) + a.hover_s * hover_w + down_s * watts(-down_mps) +
                       flight.fixed_s * a.c4 * wind_mps * wind_mps * wind_mps;
    }
    flight.fixed_s = flight.fixed_s * a.time_factor + a.allowance_s;
    flight.fixed_j *= a.energy_factor;
    const double best_mps =
        flight.cubic() ? cube_root(hover_w / (2 * a.c4)) : cheapest(flight, 0).pace.speed_mps;
    const double calm_mps = std::min(std::max(best_mps, a.min_speed_mps), a.max_speed_mps);
    return slot = {payload_kg, team, flight, calm_mps};
  }

  // The speed of least energy above `still_mps`, where the aircraft stands still.
  Flight::Slopes cheapest(const Flight& flight, double still_mps) const {
    const double min_mps = airframe.min_speed_mps, max_mps = airframe.max_speed_mps;
    const Flight::Slopes top = flight.slopes(max_mps);
    const Flight::Slopes low = top.price_w <= 0 ? top : flight.priced(0, still_mps, max_mps);
    return low.pace.speed_mps < min_mps ? flight.slopes(min_mps) : low;
  }

  void set_range(Flight& flight, const Flight::Slopes& low) const {
    const Flight::Slopes top = flight.slopes(airframe.max_speed_mps);
    flight.cheapest = low.pace;
    flight.fastest = top.pace;
    flight.low_price_w = std::max(low.price_w, 0.0);
    flight.top_price_w = top.price_w;
  }

  Flight calm(const Load& laden, double length_m) const {
    Flight flight = laden.flight;
    flight.length_m = length_m * airframe.time_factor;
    set_range(flight, flight.slopes(laden.calm_mps));
    return flight;
  }

  void survey(const Key& key, Entry& entry) {
    static std::mutex one_at_a_time;  // A map serves one thread.
    const Airframe& a = airframe;
    const TrackQuery query{key[0], key[1], key[2], key[3], key[4], key[5], key[6]};
    const double straight[] = {0, 0, 0, key[0], key[1], key[2], key[3]}, *track = straight;
    std::unique_lock lock(one_at_a_time, std::defer_lock);
    if (source_) lock.lock();
    const int corners = source_ ? source_(&query, &track) : 2;
    entry.flight = Flight::barred();
    spoilt_ |= corners < 0;
    if (corners <= 0) return;
    double length_m = 0;
    const double* corner = track + 3;
    for (int ban = 0; ban < track[2]; ++ban, corner += sizeof(Ban) / sizeof(double))
      std::memcpy(&entry.bans.emplace_back(), corner, sizeof(Ban));
    for (const double* at = corner; at < corner + 2 * (corners - 1); at += 2) {
      const double piece_m = distance_m({at[0], at[1]}, {at[2], at[3]});
      length_m += piece_m;
      if (!windy_ || piece_m == 0) continue;
      const double east = (at[2] - at[0]) / piece_m, north = (at[3] - at[1]) / piece_m;
      entry.stretches.push_back({piece_m * a.time_factor,
                                 a.wind_east_mps * east + a.wind_north_mps * north,
                                 std::abs(a.wind_east_mps * north - a.wind_north_mps * east)});
    }
    Load hilly = load(query.payload_kg, query.team > 0);
    hilly.flight.fixed_s += track[0] * a.time_factor;
    hilly.flight.fixed_j += a.energy_factor * (track[0] * holding_w(a, query.payload_kg) +
                                               lifting_j(a, query.payload_kg, track[1]));
    Flight flight = calm(hilly, length_m);
    if (!entry.stretches.empty()) {
      flight.stretches = entry.stretches.data();
      flight.stretch_count = static_cast<int>(entry.stretches.size());
      const double still_mps = standstill_mps(flight) * (1 + 1e-12);
      if (still_mps >= a.max_speed_mps) return;
      set_range(flight, cheapest(flight, still_mps));
    }
    flight.bans = entry.bans.data(), flight.ban_count = short(entry.bans.size());
    flight.airspace = short(query.airspace);
    entry.flight = flight;
  }

  TrackSource source_;
  bool windy_, spoilt_ = false;
  std::array<Load, 128> loads_;
  std::unordered_map<Key, Entry, KeyHash> known_;  // Its nodes never move.
};

}  // namespace route
