// Books the charges of many buses within each site's plugs and power, by negotiated congestion: the method by
// which the wires of a chip are routed. Units are those of days.hpp, and a stand's load is its power in kW.
//
// Time is cut into cells, and a charge holds a plug and its power for each cell that it touches, so charges
// that fit by cells fit by the second too. In each round, every bus that is in an overfull cell books its
// whole day anew, at the least price. A cell's price rises with the rounds in which it has been overfull, and
// while it is full. Each bus's charges always last its day, and are no shorter than the shortest charge.
//
// The constants are rules of thumb. They bear on whether charges are found, and never on whether they are
// legal.
#pragma once

#include "cells.hpp"
#include "random.hpp"

namespace runcut::blocks {

class Negotiation {
 public:
  // A bus has the `stands` from its entry in `first` up to the next. It starts with its spells in `known`, if
  // any, and they must last its day. `least` is the shortest charge.
  Negotiation(std::span<const int> first, std::span<const Stand> stands, Cells cells,
              std::span<const Spell> known, std::int64_t least)
      : first_(first), stands_(stands), cells_(std::move(cells)), least_(least), held_(first.size() - 1) {
    for (const Spell& spell : known)
      held_[std::ranges::upper_bound(first, spell.stand) - first.begin() - 1].push_back(spell);
    for (int bus = 0; bus < std::ssize(held_); ++bus) {
      order_.push_back(bus);
      book(bus, 1);
    }
    for (const int bus : order_)
      if (held_[bus].empty()) rebook(bus);
  }

  // Whether all the buses fit in the end. Each time that the rounds stall, the bus with the most overfull
  // cells for its `worth` is given up; one whose worth is 0 never is.
  bool run(std::span<const double> worth) {
    double record = kNever;
    for (int stalled = 0;; ++stalled) {
      const double excess = cells_.end_round() * double(cells_.seconds);
      if (excess == 0) return true;
      if (excess < kProgress * record) {
        record = excess;
        stalled = 0;
      }
      if (stalled >= std::clamp(kPatience / record, kLeastStalled, kMostStalled)) {
        if (!give_up(worth)) return false;
        for (double left = record - kExcessPerBus; left > 0; left -= kExcessPerBus) give_up(worth);
        record = kNever;
      }
      pressure_ = std::min(pressure_ * kPressureGrowth, kMostPressure);
      random_.shuffle(order_);
      for (const int bus : order_)
        if (clashes(bus) > 0) rebook(bus);
    }
  }

  std::vector<Spell> spells() const {
    std::vector<Spell> all;
    for (const auto& own : held_) all.insert(all.end(), own.begin(), own.end());
    return all;
  }

  std::vector<int> given_up;

 private:
  // A round is progress if it leaves less than this share of the least excess so far. The rounds without any
  // are limited to kPatience over that excess, which is in seconds of a plug.
  static constexpr double kProgress = 0.97, kPatience = 200'000;
  static constexpr double kLeastStalled = 4, kMostStalled = 100;
  static constexpr double kExcessPerBus = 40'000;  // For each so much, one more bus is given up at once.
  static constexpr double kPressureGrowth = 1.1, kMostPressure = 4;
  static constexpr double kNoise = 0.05;  // Prices tilt over a stand by up to this share, to break ties.

  Day day(int bus) const { return stands_.subspan(first_[bus], first_[bus + 1] - first_[bus]); }

  void book(int bus, int sign) {
    for (const auto& [stand, start, end] : held_[bus])
      cells_.book(stands_[stand].site, start, end, stands_[stand].load, sign);
  }

  int clashes(int bus) const {
    int count = 0;
    for (const auto& [stand, start, end] : held_[bus])
      count += cells_.overfull(stands_[stand].site, start, end);
    return count;
  }

  bool give_up(std::span<const double> worth) {
    const auto blame = [&](int bus) { return worth[bus] > 0 ? clashes(bus) / worth[bus] : 0; };
    const int worst = std::ranges::max(order_, {}, blame);
    if (blame(worst) == 0) return false;
    book(worst, -1);
    held_[worst].clear();
    given_up.push_back(worst);
    return true;
  }

  void rebook(int bus) {
    book(bus, -1);
    held_[bus] = has_recharges(day(bus)) ? recharges(bus) : partial_charges(bus);
    book(bus, 1);
  }

  // By cell of a stand; none if its charger has no limit.
  std::vector<double> prices(const Stand& stand) {
    if (stand.site < 0 || stand.end <= stand.start) return {};
    std::vector<double> all = cells_.prices(stand, pressure_);
    const double tilt = kNoise * (2 * random_.uniform() - 1) / double(all.size());
    for (std::size_t cell = 0; cell < all.size(); ++cell) all[cell] *= 1 + tilt * double(cell);
    return all;
  }

  // A recharge starts as the bus arrives, or with a cell.
  std::vector<Spell> recharges(int bus) {
    const Day own = day(bus);
    std::vector<double> costs(own.size(), kNever);
    std::vector<std::int64_t> starts(own.size());
    for (std::size_t k = 0; k < own.size(); ++k) {
      const Stand& stand = own[k];
      if (!stand.fits_recharge()) continue;
      if (stand.site < 0) {
        costs[k] = 0;
        continue;
      }
      std::vector<double> sums = prices(stand);
      sums.insert(sums.begin(), 0);
      std::partial_sum(sums.begin(), sums.end(), sums.begin());
      const auto first = cells_.first(stand.start);
      for (auto cell = first;; ++cell) {
        const auto start = std::max(stand.start, cell * cells_.seconds);
        if (start + stand.length > stand.end) break;
        const double cost = sums[cells_.last(start + stand.length) + 1 - first] - sums[cell - first];
        if (cost < costs[k]) {
          costs[k] = cost;
          starts[k] = start;
        }
      }
    }
    std::vector<Spell> spells;
    for (const int k : cheapest_recharges(own, costs))
      if (own[k].site >= 0) spells.push_back({first_[bus] + k, starts[k], starts[k] + own[k].length});
    return spells;
  }

  // Goes through the day. Wherever the bus would run out, it takes the best offers of the stands so far.
  std::vector<Spell> partial_charges(int bus) {
    const Day own = day(bus);
    Levels levels(own);
    std::vector<Choice> choices;
    for (int k = 0; k < std::ssize(own); ++k) {
      choices.emplace_back(own[k], cells_, prices(own[k]));
      while (levels.lack(k) > 0.5 * kLeeway) {
        Choice::Offer best;
        int where = -1;
        for (int from = k; from > 0 && levels.headroom(from, k) > 0; --from) {
          const auto offer = choices[from].best(std::min(levels.lack(k), levels.headroom(from, k)), least_);
          if (offer.ratio < best.ratio) {
            best = offer;
            where = from;
          }
        }
        if (where < 0) break;
        levels.add(where, choices[where].take(best, std::min(levels.lack(k), levels.headroom(where, k))));
      }
    }
    std::vector<Spell> spells;
    for (int k = 0; k < std::ssize(own); ++k) choices[k].add_spells(first_[bus] + k, spells);
    return spells;
  }

  const std::span<const int> first_;
  const std::span<const Stand> stands_;
  Cells cells_;
  const std::int64_t least_;
  std::vector<std::vector<Spell>> held_;  // By bus.
  std::vector<int> order_;
  double pressure_ = 0.5;
  Random random_{1};
};

}  // namespace runcut::blocks
