// Simulated annealing in which two duties trade runs of legs. It takes legal duties that hold each leg once,
// and returns such duties that cost no more. Every duty stays legal throughout.
//
// A move draws a leg and a likely successor. If they are in different duties, it joins them by swapping the
// duties' tails or inner runs; if in the same, it cuts that duty in two. Costs and temperatures are minutes.
#pragma once

#include <cmath>
#include <numeric>

#include "deadline.hpp"
#include "random.hpp"
#include "rules.hpp"

namespace runcut::bdsp {

using Rows = std::vector<std::int32_t>;

class TradeAnnealer {
 public:
  // The duties are legal, and share out the rows, which are listed tour by tour.
  TradeAnnealer(const Timetable& timetable, std::vector<Rows> duties, std::uint64_t seed)
      : timetable_(timetable), random_(seed), duties_(std::move(duties)), positions_(timetable.legs.size()) {
    costs_.resize(duties_.size());
    for (int d = 0; d < std::ssize(duties_); ++d) assign(d, Rows(duties_[d]), *timetable.cost(duties_[d]));
    list_successors();
  }

  // It cools over its moves or its time, whichever ends first. The result is never worse than the start.
  std::vector<Rows> run(std::int64_t moves, double hot, double cold, const Deadline& deadline) {
    std::vector<Rows> best = duties_;
    std::int64_t least = total_;
    for (std::int64_t done = 0; done < moves && !deadline.passed(); done += kBatch) {
      const double temperature =
          hot * std::pow(cold / hot, std::max(double(done) / moves, deadline.share_used()));
      for (int k = 0; k < kBatch; ++k) attempt(temperature);
      if (total_ < least) {
        best = duties_;
        least = total_;
      }
    }
    std::erase_if(best, [](const Rows& duty) { return duty.empty(); });
    return best;
  }

 private:
  static constexpr int kBatch = 4096;       // Moves between two looks at the clock.
  static constexpr int kSuccessors = 120;   // The cheapest links kept for each leg; chosen by trial.
  static constexpr int kIllegal = 1 << 20;  // A cost that no move can accept.

  struct Position {
    std::int32_t duty, position;
  };

  void list_successors() {
    const auto& legs = timetable_.legs;
    std::vector<std::pair<int, std::int32_t>> links;
    for (const Leg& from : legs) {
      links.clear();
      for (std::int32_t row = 0; row < std::ssize(legs); ++row) {
        if (legs[row].start < from.end || legs[row].end - from.start > kMostSpan) continue;
        if (const Link link = timetable_.link(from, legs[row]); link.possible)
          links.emplace_back(link.cost(), row);
      }
      const auto kept = std::min<std::ptrdiff_t>(kSuccessors, std::ssize(links));
      std::ranges::nth_element(links, links.begin() + kept);
      std::sort(links.begin(), links.begin() + kept);
      Rows& own = successors_.emplace_back();
      for (int k = 0; k < kept; ++k) own.push_back(links[k].second);
    }
  }

  bool joins(std::int32_t from, std::int32_t to) const {
    return timetable_.link(timetable_.legs[from], timetable_.legs[to]).possible;
  }
  int cost(std::span<const std::int32_t> rows) const {
    return rows.empty() ? 0 : timetable_.cost(rows).value_or(kIllegal);
  }

  // One duty goes on from a leg to a run of another's legs, and gives it those of its own that are in the
  // way.
  void attempt(double temperature) {
    const std::int32_t from = random_.below(positions_.size());
    const Rows& near = successors_[from];
    const double draw = random_.uniform();
    const std::int32_t to = near.empty() || random_.chance(0.1) ? random_.below(positions_.size())
                                                                : near[int(draw * draw * near.size())];
    const auto [a, i] = positions_[from];
    const auto [b, j] = positions_[to];
    if (a == b) return cut(a, i + 1, temperature);
    if (!joins(from, to)) return;

    const Rows &one = duties_[a], &other = duties_[b];
    int run_end = int(other.size()), back = int(one.size());
    if (random_.chance(0.5)) {
      run_end = j + 1 + random_.below(other.size() - j);
      for (back = i + 1; back < std::ssize(one) && !joins(other[run_end - 1], one[back]);) ++back;
    }
    if (j > 0 && back > i + 1 && !joins(other[j - 1], one[i + 1])) return;
    splice(first_, one, i + 1, std::span(other).subspan(j, run_end - j), back);
    splice(second_, other, j, std::span(one).subspan(i + 1, back - i - 1), run_end);
    const double most = costs_[a] + costs_[b] + temperature * random_.exponential();
    if (cost_bound(first_) + cost_bound(second_) > most) return;
    const int first = cost(first_), second = first < most ? cost(second_) : kIllegal;
    if (first + second > most) return;
    assign(a, first_, first);
    assign(b, second_, second);
  }

  // Tries to make two duties of one, the second from its leg number `at`.
  void cut(int duty, int at, double temperature) {
    const std::span<const std::int32_t> rows = duties_[duty];
    const double most = costs_[duty] + temperature * random_.exponential();
    if (at == std::ssize(rows) || cost_bound(rows.first(at)) + cost_bound(rows.subspan(at)) > most) return;
    const int first = cost(rows.first(at)), second = cost(rows.subspan(at));
    if (first + second > most) return;
    first_.assign(rows.begin(), rows.begin() + at);
    second_.assign(rows.begin() + at, rows.end());
    const auto spare = std::ranges::find(costs_, 0) - costs_.begin();
    if (spare == std::ssize(duties_)) {
      duties_.emplace_back();
      costs_.push_back(0);
    }
    assign(duty, first_, first);
    assign(int(spare), second_, second);
  }

  // A lower bound on a duty's cost. It is much quicker than the rules, and rejects most moves.
  int cost_bound(std::span<const std::int32_t> rows) const {
    if (rows.empty()) return 0;
    const auto& legs = timetable_.legs;
    int extras = 0, work = legs[rows.back()].end - legs[rows.front()].start;
    const int span = work;
    for (std::size_t k = 1; k < rows.size(); ++k) {
      const Leg &from = legs[rows[k - 1]], &to = legs[rows[k]];
      if (from.tour == to.tour && to.start - from.end < kSplit) continue;
      const Link link = timetable_.link(from, to);
      extras += link.cost() - link.gap;
      if (link.splits()) work -= link.free();
    }
    return span + extras + kWorkWeight * std::max(work - kMostUnpaid, kLeastPaid);
  }

  // Sets `result` to the legs of `own` before `until`, then `run`, then those of `own` from `from` on.
  static void splice(Rows& result, const Rows& own, int until, std::span<const std::int32_t> run, int from) {
    result.clear();
    for (int k = 0; k < until; ++k) result.push_back(own[k]);
    for (std::int32_t row : run) result.push_back(row);
    for (int k = from; k < std::ssize(own); ++k) result.push_back(own[k]);
  }

  void assign(int duty, const Rows& rows, int cost) {
    total_ += cost - costs_[duty];
    duties_[duty] = rows;
    costs_[duty] = cost;
    for (int k = 0; k < std::ssize(rows); ++k) positions_[rows[k]] = {duty, k};
  }

  const Timetable& timetable_;
  Random random_;
  std::vector<Rows> duties_, successors_;
  std::vector<int> costs_;
  std::vector<Position> positions_;  // By row.
  std::int64_t total_ = 0;
  Rows first_, second_;
};

}  // namespace runcut::bdsp
