// Pricing for buses that pay for each second of a partial charge: the block of least reduced cost through
// each trip, with the cheapest way to charge it. Times and amounts are continuous; only the prices are on a
// grid.
//
// It is the labelling of pricing.hpp, from both ends of the day, but a node has a curve (curves.hpp) in place
// of a set of labels. Going forward, a curve's energy is what the bus has. Going backward, it is 1 less what
// the rest of the day needs. So a block is legal if the two sum to 1 or more.
//
// An arc's gain counts all of its stand, if it has one. Here that part must be bought, at the prices of the
// `Slots`. A stand after which energy is `used` is a night, on an arc into the sink.
//
// The least reduced cost is a proof only if `exhaustive()`. With `energy_levels` above 0, a trip's curve
// keeps about so many pieces, and is raised to them; every block that is found still has at most the cost
// that it shows.
#pragma once

#include "curves.hpp"
#include "pricing.hpp"
#include "slots.hpp"

namespace runcut::blocks {

class CurvePricing {
 public:
  // `stand_of` has, for each of the caller's arcs, its position in `stands` or -1.
  CurvePricing(const Network& network, const Prices& prices, std::span<const std::int32_t> stand_of,
               std::span<const Stand> stands, const Slots& slots, const Deadline& deadline)
      : net_(network),
        prices_(prices),
        stand_of_(stand_of),
        stands_(stands),
        slots_(slots),
        deadline_(deadline) {
    for (Side& side : sides_) side.range.resize(net_.row.size());
    to_sink_.assign(net_.row.size(), kNever);
    for (int fleet = 0; fleet < net_.fleets() && !stopped_; ++fleet) {
      ignore_energy(fleet);
      label<kForward>(fleet);
      label<kBackward>(fleet);
    }
  }

  bool exhaustive() const { return !stopped_ && !prices_.energy_levels; }
  std::uint64_t work() const { return work_; }

  // As `Pricing::blocks`.
  std::pair<std::vector<Block>, double> blocks(int most_per_row, std::size_t most) const {
    std::vector<std::pair<Join, int>> joins;
    for (int fleet = 0; fleet < net_.fleets(); ++fleet)
      for (auto node = net_.source(fleet); node < net_.sink(fleet); ++node)
        if (net_.row[node] >= 0)
          if (const Join best = join(node); best.cost < prices_.cutoff) joins.emplace_back(best, fleet);
    return best_blocks(net_, std::move(joins), sides_[kForward].pieces, sides_[kBackward].pieces,
                       most_per_row, most, prices_.cutoff);
  }

 private:
  static constexpr int kForward = 0, kBackward = 1;
  static constexpr int kBands =
      64;  // Of the table that rules pieces out at once. It does not change the result.

  // Forward curves count the node's earnings, and backward ones do not.
  struct Side {
    Curve pieces;
    std::vector<std::pair<std::int32_t, std::int32_t>> range;  // By node: where its pieces begin and end.
  };

  std::span<const Piece> curve(int way, std::int32_t node) const {
    const auto [begin, end] = sides_[way].range[node];
    return std::span(sides_[way].pieces).subspan(begin, end - begin);
  }

  double reduced(std::int32_t a) const { return reduced_cost(net_, prices_, a); }

  // Completion bounds: shortest paths that pay nothing for energy.
  void ignore_energy(int fleet) {
    to_sink_[net_.sink(fleet)] = 0;
    for (auto a = net_.out[net_.sink(fleet)] - 1; a >= net_.out[net_.source(fleet)]; --a)
      to_sink_[net_.tail[a]] = std::min(to_sink_[net_.tail[a]], reduced(a) + to_sink_[net_.head[a]]);
  }

  // No block costs less on the other side of this node.
  template <int Way>
  double beyond(std::int32_t node) const {
    if (Way == kForward) return to_sink_[node];
    return curve(kForward, node).empty() ? kNever : curve(kForward, node)[0].base;
  }

  // Labels the nodes of a fleet in topological order, or backward in its reverse. The far end needs no curve.
  template <int Way>
  void label(int fleet) {
    Side& side = sides_[Way];
    const auto source = net_.source(fleet), sink = net_.sink(fleet);
    std::vector<std::vector<std::int32_t>> arcs(sink - source + 1);
    for (auto a = net_.out[source]; a < net_.out[sink]; ++a)
      arcs[(Way == kForward ? net_.head[a] : net_.tail[a]) - source].push_back(a);

    for (auto step = 0; step < sink - source; ++step) {
      stopped_ =
          stopped_ || side.pieces.size() > prices_.max_labels || (step % 16 == 0 && deadline_.passed());
      if (stopped_) return;
      const auto node = Way == kForward ? source + step : sink - step;
      best_.clear();
      if (step == 0) {
        best_.push_back({kFarLeft, double(Way), Way == kForward ? -prices_.earnings[source] : 0, 0, -1, -1});
      } else if (beyond<Way>(node) < kNever) {
        gather<Way>(arcs[node - source], prices_.cutoff - beyond<Way>(node));
        prune<Way>(node);
      }
      side.range[node] = {std::ssize(side.pieces), std::ssize(side.pieces) + std::ssize(best_)};
      side.pieces.insert(side.pieces.end(), best_.begin(), best_.end());
    }
  }

  static int band(double energy) { return std::clamp(int(energy * kBands), 0, kBands - 1); }

  // Makes `best_` the envelope of what these arcs bring for less than `limit`. The cheapest arcs come first,
  // as their pieces rule out most others.
  template <int Way>
  void gather(std::span<const std::int32_t> arcs, double limit) {
    order_.clear();
    for (const auto a : arcs)
      if (const auto from = curve(Way, Way == kForward ? net_.tail[a] : net_.head[a]); !from.empty())
        if (const double least = from[0].base + reduced(a); least < limit) order_.emplace_back(least, a);
    std::ranges::sort(order_);
    to_beat_.fill(limit);
    for (const auto& [least, a] : order_) {
      cross<Way>(a);
      if (offered_.empty()) continue;
      lower(best_, offered_, room_);
      work_ += 2 * best_.size() + kBands;
      auto piece = best_.begin();
      for (int k = 0; k < kBands; ++k) {
        const double top = double(k + 1) / kBands;
        while (piece != best_.end() && piece->to < top) ++piece;
        if (piece == best_.end()) break;
        if (piece->from < top) to_beat_[k] = std::min(limit, piece->at(top));
      }
    }
  }

  // Fills `offered_` with the pieces that an arc brings, less some that cannot lower the node's curve.
  template <int Way>
  void cross(std::int32_t a) {
    Charge charge = net_.charge(a);
    const double more = find_lots(a, charge);
    if (Way == kBackward) charge = {1 - charge.cap, charge.gain, 1 - charge.need};
    const auto node = Way == kForward ? net_.tail[a] : net_.head[a];
    const auto [begin, end] = sides_[Way].range[node];
    const double cost = reduced(a), need = std::max({charge.need, 0.0, -charge.gain - more});
    offered_.clear();
    bool is_first = true;
    const auto add = [&](const Piece& piece) {
      const double reach = std::min(piece.to + charge.gain + more, charge.cap);
      if (piece.at(piece.from) + cost < to_beat_[band(reach)])
        offered_.push_back(piece.shifted(charge.gain, cost));
    };
    for (auto k = begin; k < end; ++k) {
      Piece piece = sides_[Way].pieces[k];
      if (piece.to < need - kLeeway) continue;
      piece.arc = a;
      piece.parent = k;
      if (is_first && piece.slope == 0) {
        piece.from = kFarLeft;
      } else if (is_first) {
        piece.from = std::clamp(need, piece.from, piece.to);
        add(piece.flat(kFarLeft, piece.from));
      }
      is_first = false;
      if (piece.to > piece.from) add(piece);
      if (piece.to + charge.gain >= charge.cap) break;
    }
    work_ += 4 + end - begin;
    if (offered_.empty()) return;
    for (const Lot& lot : lots_) {
      purchases_.offer(offered_, lot.seconds, lot.price);
      work_ += 8 * offered_.size();
    }
    std::erase_if(offered_, [&](const Piece& p) { return p.to < -kLeeway || p.from >= charge.cap; });
    if (!offered_.empty()) offered_.back().to = std::min(offered_.back().to, charge.cap);
  }

  // Fills `lots_` with the cheapest battery's worth that an arc's stand sells, by energy and not by seconds,
  // and returns their sum. The `charge` is left with only what costs nothing.
  double find_lots(std::int32_t a, Charge& charge) {
    lots_.clear();
    if (stand_of_[net_.id[a]] < 0) return 0;
    const Stand& stand = stands_[stand_of_[net_.id[a]]];
    if (stand.used > 0) {
      slots_.cut_evening(stand, lots_);
      charge = {charge.need, charge.gain - stand.used, 0};
    } else {
      slots_.cut(stand, stand.start, stand.end, lots_);
      charge.gain -= std::min(1.0, stand.rate * double(stand.end - stand.start));
    }
    std::ranges::sort(lots_, {}, &Lot::price);
    double left = 1, sum = 0;
    std::size_t count = 0;
    for (const Lot lot : lots_) {
      const double amount = std::min(left, lot.seconds * stand.rate);
      left -= amount;
      if (lot.price == 0) {
        charge.gain += amount;
      } else if (amount > 0) {
        lots_[count++] = {lot.price / stand.rate, amount, lot.row};
        sum += amount;
      }
    }
    lots_.resize(count);
    return sum;
  }

  // Drops the pieces that are too many for the `energy_levels`, and the backward ones that no start of a day
  // leaves room for. The next piece that stays is extended over each gap.
  template <int Way>
  void prune(std::int32_t node) {
    const auto forward = curve(kForward, node);
    const double step = prices_.energy_levels && net_.row[node] >= 0 ? 1.0 / prices_.energy_levels : 0;
    auto start = forward.end();
    room_.clear();
    for (Piece piece : best_) {
      if (Way == kBackward) {
        const double needed = 1 - piece.to - kLeeway;
        while (start != forward.begin() && (start - 1)->to >= needed) --start;
        if (start == forward.end()) continue;
        if (start->at(std::max(needed, start->from)) + piece.at(piece.from) >= prices_.cutoff) continue;
      }
      const double reached = room_.empty() ? kFarLeft : room_.back().to;
      if (piece.to < reached + step && piece.to < best_.back().to) continue;
      if (piece.slope == 0) {
        piece.from = reached;
      } else if (piece.from > reached) {
        room_.push_back(piece.flat(reached, piece.from));
      }
      room_.push_back(piece);
    }
    best_.swap(room_);
  }

  // The cheapest pair of a forward and a backward piece at a trip. Their sum is least at the end of one of
  // them.
  Join join(std::int32_t node) const {
    Join best;
    for (const int way : {kForward, kBackward}) {
      const auto [begin, end] = sides_[way].range[node];
      const auto [first, last] = sides_[1 - way].range[node];
      const Curve& others = sides_[1 - way].pieces;
      for (auto k = begin, other = last; k < end; ++k) {
        const Piece& own = sides_[way].pieces[k];
        while (other > first && others[other - 1].to >= 1 - own.to - kLeeway) --other;
        if (other == last) continue;
        const Piece& rest = others[other];
        const double cost = own.at(own.to) + rest.at(std::clamp(1 - own.to, rest.from, rest.to));
        if (cost < best.cost) best = way == kForward ? Join{cost, k, other} : Join{cost, other, k};
      }
    }
    return best;
  }

  const Network& net_;
  const Prices prices_;
  const std::span<const std::int32_t> stand_of_;
  const std::span<const Stand> stands_;
  const Slots slots_;
  const Deadline& deadline_;
  std::array<Side, 2> sides_;
  std::vector<double> to_sink_;
  std::array<double, kBands> to_beat_;  // By band: a cost at which the node's curve reaches its top.
  std::vector<std::pair<double, std::int32_t>> order_;
  std::vector<Lot> lots_;
  Curve best_, offered_, room_;
  Purchases purchases_;
  std::uint64_t work_ = 0;
  bool stopped_ = false;
};

}  // namespace runcut::blocks
