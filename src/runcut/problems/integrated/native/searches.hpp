// The two forward searches of pricer.hpp. Both append the duties that they find to a `Duties`.
#pragma once

#include <optional>
#include <queue>
#include <unordered_map>

#include "labels.hpp"
#include "pricer.hpp"

namespace runcut::joint {

// Appends the duty that ends with `last`. The parents of labels are positions in `labels`.
inline void record(const Network& network, std::span<const Label> labels, const Label& last, double pay,
                   Duties& found) {
  const std::size_t first = found.marks.size();
  found.marks.push_back(network.events[last.event].relief_mark);
  for (const Label* label = &last; label; label = label->parent < 0 ? nullptr : &labels[label->parent])
    found.marks.push_back(label->mark);
  std::reverse(found.marks.begin() + first, found.marks.end());
  found.first.push_back(std::ssize(found.marks));
  found.pay.push_back(pay);
}

// From each start in turn, it takes the step of least estimate, and backs up a little where the exact rules
// let the bounds down. It avoids the trips that enough of its duties have already, so that they spread over
// the rows.
class DepthFirst {
 public:
  DepthFirst(const Network& network, Extender& extender, const Effort& effort)
      : network_(network), extender_(extender), effort_(effort), uses_(network.rows) {}

  // `starts` are in order of estimate. Returns the least reduced cost that it has found, or the cutoff.
  double search(std::span<const Label> starts, Index wanted, const Deadline& deadline, Duties& found) {
    double least = effort_.cutoff;
    Index tries = kTriesPerDuty * wanted;
    for (const Label& start : starts) {
      if (wanted == 0 || tries == 0 || deadline.passed()) break;
      best_cost_ = effort_.cutoff;
      best_.clear();
      path_.assign(1, start);
      setbacks_ = 0;
      labels_ = 0;
      descend();
      tries -= labels_ > 2;  // A start whose first trip is crowded takes no time.
      if (best_.empty()) continue;
      for (const Label& label : best_) {
        if (label.row >= 0) ++uses_[label.row];
      }
      record(network_, best_, best_.back(), best_pay_, found);
      least = std::min(least, best_cost_);
      --wanted;
    }
    return least;
  }

 private:
  // These trade the quality of each duty against time, and were chosen by trial.
  static constexpr Index kTriesPerDuty = 3;
  static constexpr Index kSetbacks = 6;  // Second choices that are tried from one start.
  static constexpr double kTie = 1e-5;   // A share of an estimate, which is a sum in single precision.

  bool is_crowded(Index row) const { return row >= 0 && uses_[row] >= effort_.most_per_row; }

  // Whether the label has just made a crowded trip, or has only such trips before it.
  bool is_crowded(const Label& label) const {
    const auto onward = network_.lasting[label.event];
    return is_crowded(label.row) || (!onward.empty() && std::ranges::all_of(onward, [&](const Move& move) {
             return is_crowded(move.row);
           }));
  }

  // The step of least estimate from a label, other than the one `tried`. It stops at one whose estimate is
  // no higher than the label's.
  std::optional<Label> best_step(const Label& label, double tie, const std::optional<Label>& tried) {
    std::optional<Label> best;
    double cutoff = best_cost_ - tie;
    extender_.extend(label, cutoff, [&](const Label& next) {
      if (is_crowded(next) || (tried && next.event == tried->event && next.mark == tried->mark)) return;
      best = next;
      cutoff = next.estimate <= label.estimate + tie ? -kNever : next.estimate;
    });
    return best;
  }

  void descend() {
    const Label label = path_.back();
    const double tie = kTie * (std::abs(label.cost) + std::abs(label.estimate));
    ++labels_;
    if (const Ending ending = extender_.ending(label); ending.cost < best_cost_) {
      best_cost_ = ending.cost;
      best_pay_ = ending.pay;
      best_ = path_;
    }
    std::optional<Label> step;
    for (int choice = 0; choice < 2 && label.estimate + tie < best_cost_; ++choice) {
      if (choice && ++setbacks_ > kSetbacks) return;
      if (!(step = best_step(label, tie, step))) return;
      step->parent = std::ssize(path_) - 1;
      path_.push_back(*step);
      descend();
      path_.pop_back();
    }
  }

  const Network& network_;
  Extender& extender_;
  const Effort& effort_;
  Indices uses_;  // By row.
  std::vector<Label> path_, best_;
  double best_cost_ = 0, best_pay_ = 0;
  Index setbacks_ = 0, labels_ = 0;
};

// Extends the label of least estimate, unless one that was extended before dominates it.
class BestFirst {
 public:
  BestFirst(const Network& network, Extender& extender) : network_(network), extender_(extender) {}

  // Seeks duties below `cutoff`, and returns a cost that no duty is below, which is at most the cutoff.
  double search(std::span<const Label> starts, double cutoff, Index most_labels, const Deadline& deadline,
                Duties& found) {
    for (const Label& start : starts) {
      if (start.estimate < cutoff) open(start);
    }
    double least = cutoff;
    for (Index turn = 0, wanted = kMostDuties; !queue_.empty() && queue_.top().first < cutoff; ++turn) {
      if (std::ssize(labels_) > most_labels || (turn % kTurnsPerLook == 0 && deadline.passed()))
        return std::min(least, queue_.top().first);
      const Index number = queue_.top().second;
      queue_.pop();
      const Label label = labels_[number];
      if (!settle(number)) continue;
      if (const auto [cost, pay] = extender_.ending(label); cost < cutoff) {
        if (wanted-- > 0 || cost < least) record(network_, labels_, label, pay, found);
        least = std::min(least, cost);
        if (wanted <= 0) cutoff = least;
      }
      extender_.extend(label, cutoff, [&](Label next) {
        next.parent = number;
        next.estimate = std::max(next.estimate, label.estimate);
        open(next);
      });
    }
    return least;
  }

  std::size_t labels() const { return labels_.size(); }

 private:
  static constexpr Index kMostDuties = 30;  // After so many, it seeks only better ones.
  static constexpr Index kTurnsPerLook = 256;
  // Labels are compared only if their work began in the same period. Others seldom dominate each other.
  static constexpr Time kPeriod = 512;

  void open(const Label& label) {
    queue_.emplace(label.estimate, std::ssize(labels_));
    labels_.push_back(label);
  }

  // Whether no settled label dominates this one, which then joins them.
  bool settle(Index number) {
    const Label& label = labels_[number];
    const std::uint64_t state = (std::uint64_t(label.event) * 2 + label.is_ready) * 256 + label.layer;
    Indices& rivals = settled_[state << 24 | ((label.start + label.unpaid + kUnlimited) / kPeriod)];
    if (std::ranges::any_of(rivals, [&](Index rival) { return extender_.dominates(labels_[rival], label); }))
      return false;
    rivals.push_back(number);
    return true;
  }

  using Entry = std::pair<double, Index>;
  const Network& network_;
  Extender& extender_;
  std::vector<Label> labels_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
  std::unordered_map<std::uint64_t, Indices> settled_;
};

}  // namespace runcut::joint
