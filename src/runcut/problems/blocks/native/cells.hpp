// The cells of time over which buses negotiate (negotiation.hpp): what is left of each site in each cell, and
// one bus's choice among the cells of a stand. Units are those of days.hpp, and a load is a power in kW.
#pragma once

#include "days.hpp"
#include "labelling.hpp"

namespace runcut::blocks {

// A time at a plug, in the stand of that number among those of all the buses.
struct Spell {
  int stand;
  std::int64_t start, end;
};

// What is left of each site's plugs and power, by cell, and the price of each cell.
class Cells {
 public:
  struct Limit {
    double plugs, kw;
  };

  // The cells are `seconds` long. They cover the times from `from` to `to`, and repeat after that.
  Cells(std::span<const Limit> limits, std::int64_t seconds, std::int64_t from, std::int64_t to)
      : seconds(seconds), count_(last(to) - first(from) + 1) {
    for (const Limit& limit : limits) cells_.insert(cells_.end(), count_, {limit.plugs, limit.kw, 1});
  }

  std::int64_t first(std::int64_t start) const { return floor_of(start, seconds); }
  std::int64_t last(std::int64_t end) const { return floor_of(end - 1, seconds); }

  // Books a charge, or with `buses` of -1 cancels it.
  void book(int site, std::int64_t start, std::int64_t end, double kw, int buses) {
    visit(site, start, end, [&](std::size_t cell) {
      cells_[cell].plugs -= buses;
      cells_[cell].kw -= buses * kw;
    });
  }

  // Charges that are legal by the second may overfill a cell. This takes such cells to be just full.
  void forgive() {
    for (Cell& cell : cells_) {
      cell.plugs = std::max(cell.plugs, 0.0);
      cell.kw = std::max(cell.kw, 0.0);
    }
  }

  // By cell of a stand, for one more bus. `pressure` weighs each bus too many against the cell's history.
  std::vector<double> prices(const Stand& stand, double pressure) const {
    std::vector<double> all;
    visit(stand.site, stand.start, stand.end, [&](std::size_t cell) {
      const Cell& own = cells_[cell];
      const double lack = stand.load - own.kw - kKwLeeway;
      const double too_many = std::max(lack > 0 ? std::ceil(lack / stand.load) : 0, 1 - own.plugs);
      all.push_back(own.history * (1 + pressure * too_many));
    });
    return all;
  }

  int overfull(int site, std::int64_t start, std::int64_t end) const {
    int count = 0;
    visit(site, start, end, [&](std::size_t cell) { count += cells_[cell].is_over(); });
    return count;
  }

  // Makes the overfull cells dearer for good, and returns about how many buses too many they have in all.
  double end_round() {
    double excess = 0;
    for (Cell& cell : cells_)
      if (cell.is_over()) {
        cell.history += kHistoryStep;
        excess += std::max(1.0, -cell.plugs);
      }
    return excess;
  }

  const std::int64_t seconds;

 private:
  static constexpr double kKwLeeway = 2e-7, kHistoryStep = 0.3;

  struct Cell {
    double plugs, kw, history;
    bool is_over() const { return plugs < 0 || kw < -kKwLeeway; }
  };

  // Calls `act` with the position of each cell that a time touches.
  void visit(int site, std::int64_t start, std::int64_t end, auto&& act) const {
    auto cell = first(start) - floor_of(first(start), count_) * count_;
    for (auto left = last(end) - first(start); left >= 0; --left) {
      act(site * count_ + cell);
      cell = cell + 1 < count_ ? cell + 1 : 0;
    }
  }

  const std::int64_t count_;
  std::vector<Cell> cells_;
};

// One stand of a bus that charges in part, cut into cells, while the bus chooses among them.
class Choice {
 public:
  // Some cells in a row that the bus could add to those that it has.
  struct Offer {
    double ratio = kNever;  // Their price for the energy that is of use.
    int from = 0, to = 0;
  };

  Choice(const Stand& stand, const Cells& cells, std::vector<double> prices)
      : stand_(stand),
        seconds_(cells.seconds),
        first_(cells.first(stand.start)),
        prices_(std::move(prices)),
        taken_(prices_.size()) {}

  // The best offer if no more than `useful` energy counts: a cell next to one that is taken, or a new charge
  // of at `least` so many seconds. A new charge pays kPlugging more, which keeps charges few.
  Offer best(double useful, std::int64_t least) const {
    Offer best;
    const auto consider = [&](double price, std::int64_t seconds, int from, int to) {
      const double gain = std::min(useful, stand_.rate * double(seconds));
      if (price < best.ratio * gain) best = {price / gain, from, to};
    };
    const int count = int(prices_.size());
    const auto length = std::min(std::max(least, kUsualSeconds), stand_.end - stand_.start);
    double price = 0;
    std::int64_t added = 0;
    for (int from = 0, to = 0; from < count; ++from) {
      for (; to < count && edge(to) - edge(from) < length; ++to) {
        price += taken_[to] ? 0 : prices_[to];
        added += taken_[to] ? 0 : edge(to + 1) - edge(to);
      }
      if (added > 0 && edge(to) - edge(from) >= length) consider(price + kPlugging, added, from, to);
      if (taken_[from]) continue;
      const auto own = edge(from + 1) - edge(from);
      if ((from > 0 && taken_[from - 1]) || (from + 1 < count && taken_[from + 1])) {
        consider(prices_[from], own, from, from + 1);
      } else if (own >= least) {
        consider(prices_[from] + 2 * kPlugging, own, from, from + 1);
      }
      price -= prices_[from];
      added -= own;
    }
    return best;
  }

  // Takes an offer, and then the cells beside it for as long as they are about as good and of use. Returns
  // the gain.
  double take(Offer offer, double useful) {
    double gain = 0;
    for (int cell = offer.from; cell < offer.to; ++cell) gain += take(cell);
    const double most = kAsGood * offer.ratio * stand_.rate * double(seconds_);
    const auto price = [&](int cell) {
      return cell < 0 || cell >= std::ssize(prices_) || taken_[cell] ? kNever : prices_[cell];
    };
    while (gain < useful && std::min(price(offer.from - 1), price(offer.to)) <= most)
      gain += take(price(offer.from - 1) < price(offer.to) ? --offer.from : offer.to++);
    return gain;
  }

  void add_spells(int stand, std::vector<Spell>& spells) const {
    for (int cell = 0; cell < std::ssize(taken_); ++cell) {
      if (!taken_[cell]) continue;
      if (cell == 0 || !taken_[cell - 1]) spells.push_back({stand, edge(cell), 0});
      spells.back().end = edge(cell + 1);
    }
  }

 private:
  static constexpr double kPlugging = 1, kAsGood = 1.25;
  static constexpr std::int64_t kUsualSeconds = 300;  // New charges are judged by at least so long a start.

  // When a cell begins, within the stand.
  std::int64_t edge(int cell) const {
    return std::clamp((first_ + cell) * seconds_, stand_.start, stand_.end);
  }

  double take(int cell) {
    if (taken_[cell]) return 0;
    taken_[cell] = true;
    return stand_.rate * double(edge(cell + 1) - edge(cell));
  }

  const Stand& stand_;
  std::int64_t seconds_, first_;
  std::vector<double> prices_;
  std::vector<char> taken_;
};

}  // namespace runcut::blocks
