// The prices of the chargers' time, as the LP of blocks sets them, and the cheapest way for one bus to charge
// at those prices. Units are those of days.hpp. A stand's load is the share of a plug, or of a plug's power,
// that its bus takes.
//
// Each limited site has a row for each slot of time, and then one for the energy that buses borrow. Where the
// day repeats, a night is cut at the first edge, which is the first pull-out of all. In its evening a bus may
// borrow what it does not charge, and in its morning it may charge up to a whole battery to pay such debts.
// The Python module `slots` says why that is a relaxation.
#pragma once

#include <tuple>

#include "days.hpp"
#include "labelling.hpp"
#include "random.hpp"

namespace runcut::blocks {

// Some seconds in one row, and what each of them costs.
struct Lot {
  double price, seconds;
  int row;
};

struct Slots {
  std::span<const double> prices;       // By row, for a second at a load of 1; none is below 0.
  std::span<const std::int64_t> edges;  // Where the slots of each site begin, and where the last ends.
  bool daily;                           // If so, the slots make up a day. Otherwise they hold every stand.

  int count() const { return int(edges.size()) - 1; }
  std::int64_t end() const { return edges.back(); }
  int debt_row(int site) const { return site * (count() + 1) + count(); }

  // Appends the lots of a time at a stand's site, in order of time.
  void cut(const Stand& stand, std::int64_t start, std::int64_t end, std::vector<Lot>& lots) const {
    const auto period = edges.back() - edges.front();
    auto shift = floor_of(start - edges.front(), period) * period;
    auto slot = int(std::ranges::upper_bound(edges, start - shift) - edges.begin()) - 1;
    while (start < end) {
      const auto until = std::min(end, edges[slot + 1] + shift);
      const int row = stand.site * (count() + 1) + slot;
      lots.push_back({prices[row] * stand.load, double(until - start), row});
      start = until;
      if (++slot == count()) {
        slot = 0;
        shift += period;
      }
    }
  }

  // The lots of a night's evening, and then one for as much as a bus could borrow.
  void cut_evening(const Stand& night, std::vector<Lot>& lots) const {
    cut(night, night.start, end(), lots);
    lots.push_back(
        {prices[debt_row(night.site)] * night.load, 2 * fill_seconds(night), debt_row(night.site)});
  }

  static double fill_seconds(const Stand& stand) {
    return stand.length >= 0 ? double(stand.length) : 1 / stand.rate;
  }
};

// What one bus takes from each row, if it charges as cheaply as it can. It may part a charge at will, but for
// a full recharge by day.
class CheapestCharges {
 public:
  // `random` chooses among equal prices, so that buses do not all take the same free slots.
  CheapestCharges(Day day, const Slots& slots, Random& random) : day_(day), slots_(slots), random_(random) {
    if (has_recharges(day)) {
      recharge();
    } else {
      charge_in_part();
    }
    if (is_night(day.size() - 1)) pay_debts();
  }

  // Each row that the bus is in, in order, with its seconds there times their load.
  std::vector<std::tuple<int, double>> entries() {
    std::ranges::sort(taken_);
    std::vector<std::tuple<int, double>> all;
    for (const auto& [row, entry] : taken_) {
      if (all.empty() || std::get<0>(all.back()) != row) all.emplace_back(row, 0);
      std::get<1>(all.back()) += entry;
    }
    std::erase_if(all, [](const auto& own) { return std::abs(std::get<1>(own)) < 1e-9; });
    return all;
  }

 private:
  bool is_night(std::size_t stand) const {
    return slots_.daily && stand + 1 == day_.size() && day_[stand].site >= 0 &&
           (day_[stand].length > 0 || day_[stand].rate > 0);
  }

  // The lots of a stand, the cheapest first. Of equal ones, those nearest to a random one come first.
  std::vector<Lot> ranked(std::vector<Lot> lots) {
    if (lots.empty()) return lots;
    const int near = random_.pick(lots).row;
    const auto rank = [&](const Lot& lot) {
      const bool is_debt = lot.row % (slots_.count() + 1) == slots_.count();
      return std::tuple(lot.price, is_debt, std::abs(lot.row - near), lot.row);
    };
    std::ranges::sort(lots, {}, rank);
    return lots;
  }

  std::vector<Lot> lots_of(std::size_t k) {
    std::vector<Lot> lots;
    if (is_night(k)) {
      slots_.cut_evening(day_[k], lots);
    } else if (day_[k].site >= 0 && day_[k].rate > 0) {
      slots_.cut(day_[k], day_[k].start, day_[k].end, lots);
    }
    return ranked(std::move(lots));
  }

  // The first lots, up to so many seconds in all.
  static std::vector<Lot> first_of(std::vector<Lot> lots, double seconds) {
    std::size_t count = 0;
    for (; count < lots.size() && seconds > 0; ++count) {
      lots[count].seconds = std::min(lots[count].seconds, seconds);
      seconds -= lots[count].seconds;
    }
    lots.resize(count);
    return lots;
  }

  static double cost_of(std::span<const Lot> lots) {
    double cost = 0;
    for (const Lot& lot : lots) cost += lot.price * lot.seconds;
    return cost;
  }

  // The cost is linear in the start between the times at which the start or the end meets an edge of a slot
  // or of the stand. So one of those is best.
  std::vector<Lot> best_recharge(const Stand& stand) {
    std::vector<Lot> lots;
    slots_.cut(stand, stand.start, stand.end, lots);
    std::vector<double> edges{0}, sums{0};
    for (const Lot& lot : lots) {
      edges.push_back(edges.back() + lot.seconds);
      sums.push_back(sums.back() + lot.price * lot.seconds);
    }
    const auto until = [&](double time) {
      const auto lot =
          std::min<std::size_t>(std::ranges::upper_bound(edges, time) - edges.begin(), lots.size());
      return sums[lot - 1] + lots[lot - 1].price * (time - edges[lot - 1]);
    };
    const double length = double(stand.length), near = random_.uniform() * (edges.back() - length);
    std::tuple<double, double, double> best{kNever, 0, 0};
    for (const double edge : edges)
      for (const double start : {edge, edge - length})
        if (start >= 0 && start + length <= edges.back())
          best = std::min(best, {until(start + length) - until(start), std::abs(start - near), start});
    const auto start = stand.start + std::int64_t(std::get<2>(best));
    lots.clear();
    slots_.cut(stand, start, start + stand.length, lots);
    return lots;
  }

  void recharge() {
    std::vector<std::vector<Lot>> lots(day_.size());
    std::vector<double> costs(day_.size(), kNever);
    for (std::size_t k = 0; k < day_.size(); ++k) {
      if (is_night(k)) {
        lots[k] = first_of(lots_of(k), double(day_[k].length));
      } else if (!day_[k].fits_recharge()) {
        continue;
      } else if (day_[k].site >= 0) {
        lots[k] = best_recharge(day_[k]);
      }
      costs[k] = cost_of(lots[k]);
    }
    for (const int k : cheapest_recharges(day_, costs))
      for (const Lot& lot : lots[k]) taken_.emplace_back(lot.row, lot.seconds * day_[k].load);
  }

  // Goes through the day. Wherever the bus would run out, it buys the cheapest energy so far that its battery
  // can carry to that point. With linear prices that is optimal.
  void charge_in_part() {
    Levels levels(day_);
    std::vector<std::vector<Lot>> left;  // By stand, the dearest first.
    for (int k = 0; k < std::ssize(day_); ++k) {
      left.push_back(lots_of(k));
      std::ranges::reverse(left.back());
      while (levels.lack(k) > kLeeway) {
        const auto price = [&](int from) { return left[from].back().price / day_[from].rate; };
        int best = -1;
        for (int from = k; from > 0 && levels.headroom(from, k) > 1e-12; --from)
          if (!left[from].empty() && (best < 0 || price(from) < price(best))) best = from;
        if (best < 0) break;
        Lot& lot = left[best].back();
        const double useful = std::min(levels.lack(k), levels.headroom(best, k));
        const double seconds = std::min(lot.seconds, useful / day_[best].rate);
        levels.add(best, seconds * day_[best].rate);
        taken_.emplace_back(lot.row, seconds * day_[best].load);
        lot.seconds -= seconds;
        if (lot.seconds <= 0) left[best].pop_back();
      }
    }
  }

  // In its morning, a bus charges whenever that costs less than borrowing does.
  void pay_debts() {
    const Stand& night = day_.back();
    const int debt = slots_.debt_row(night.site);
    std::vector<Lot> lots;
    slots_.cut(night, slots_.end(), night.end, lots);
    std::erase_if(lots, [&](const Lot& lot) { return lot.price >= slots_.prices[debt] * night.load; });
    for (const Lot& lot : first_of(ranked(std::move(lots)), Slots::fill_seconds(night))) {
      taken_.emplace_back(lot.row, lot.seconds * night.load);
      taken_.emplace_back(debt, -lot.seconds * night.load);
    }
  }

  const Day day_;
  const Slots& slots_;
  Random& random_;
  std::vector<std::pair<int, double>> taken_;
};

}  // namespace runcut::blocks
