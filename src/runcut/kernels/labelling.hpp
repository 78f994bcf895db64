// Forward labelling for the resource-constrained shortest path problem on an acyclic network, whose nodes are
// numbered in topological order. Costs are in the caller's unit, and are usually reduced costs.
//
// A label is a partial path: its cost, its resources, and the label that it extends. The nodes are visited in
// order. At each, the model offers the labels that reach it, and those that another dominates are dropped.
// The result is a list of complete paths that cost less than a cutoff.
//
// The search is exhaustive unless a label limit or the deadline took effect. Every path that it dropped is
// then dominated or cannot beat the cutoff, so no path costs less than the cheapest found, or than the cutoff
// if none was found. That bound is only as sound as the model's dominance test and its pruning.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "deadline.hpp"

namespace runcut {

inline constexpr double kNever = std::numeric_limits<double>::infinity();

struct LabelLimits {
  double cutoff;               // Only paths cheaper than this are sought.
  std::size_t per_node;        // Labels kept at a node, the most promising first; 0 keeps all.
  std::size_t in_all;          // The search ends once it holds more labels than this, which caps its memory.
  std::size_t paths_per_node;  // Complete paths kept for each last node, the cheapest first.
};

// A Model supplies:
//   State                          the resources of a partial path
//   size()                         the number of nodes
//   extend_to(node, search)        calls search.offer() for each way to the node that may beat the cutoff
//   rivals(state)                  0 or 1: labels are ranked only against those with the same answer
//   finish(node, state)            the cost of ending the path here, or kNever
//   begin_frontier(node)           starts a dominance test ...
//   admit(cost, state)             ... to which labels come cheapest first; false if one is dominated.
//                                  It may note in the state where it keeps more about the label.
template <class Model>
class Labelling {
 public:
  using State = typename Model::State;

  struct Label {
    double cost;
    double promise;  // The cost plus an estimate of the cost to come.
    State state;
    std::int32_t node;
    std::int32_t parent;  // The number of the label that this one extends, or -1.
  };

  // A complete path: its whole cost, and the number of its last label.
  struct Ending {
    double cost;
    std::int32_t label;
  };

  Labelling(Model& model, const LabelLimits& limits) : model_(model), limits_(limits) {}

  // Call it once. It reads the clock at every 16th node, as a node can take less time than that does.
  void run(const Deadline& deadline) {
    first_.assign(1, 0);
    for (node_ = 0; node_ < model_.size(); ++node_) {
      if ((node_ % 16 == 0 && deadline.passed()) || labels_.size() > limits_.in_all) break;
      offered_.clear();
      model_.extend_to(node_, *this);
      keep_best();
      first_.push_back(labels_.size());
    }
    exhaustive_ = exhaustive_ && node_ == model_.size();
    std::ranges::stable_sort(endings_, {}, &Ending::cost);
  }

  // For the model: the labels of an earlier node in the order of their states, and a way to reach the present
  // one (parent -1 starts a path).
  std::span<const Label> at(std::int32_t node) const {
    return {labels_.data() + first_[node], labels_.data() + first_[node + 1]};
  }
  std::int32_t id(const Label& label) const { return static_cast<std::int32_t>(&label - labels_.data()); }
  double cutoff() const { return limits_.cutoff; }
  // Whether labels are ranked by their estimates; if not, the model need not compute any.
  bool ranks() const { return limits_.per_node > 0; }
  void offer(double cost, double estimate, const State& state, std::int32_t parent) {
    offered_.push_back({cost, cost + estimate, state, node_, parent});
  }

  // The results. If the search was exhaustive, no path is cheaper than the first ending or the cutoff.
  const std::vector<Ending>& endings() const { return endings_; }
  const Label& label(std::int32_t id) const { return labels_[id]; }
  bool exhaustive() const { return exhaustive_; }
  std::uint64_t work() const { return work_; }

 private:
  // Stores the labels offered to the present node that pass the limit and the dominance test, and notes the
  // paths that may end with them. The weights of `work_` stand for the relative time of selecting and
  // sorting.
  void keep_best() {
    if (offered_.empty()) return;
    work_ += 2 * offered_.size();
    // A first cut saves sorting. Its factor, chosen by trial, leaves enough labels to survive dominance.
    if (limits_.per_node) thin(4 * limits_.per_node);
    work_ += 8 * offered_.size();
    std::ranges::sort(offered_, [](const Label& a, const Label& b) {
      return a.cost != b.cost ? a.cost < b.cost : a.state < b.state;
    });
    model_.begin_frontier(node_);
    std::size_t admitted = 0;
    for (Label& label : offered_)
      if (model_.admit(label.cost, label.state)) offered_[admitted++] = label;
    offered_.resize(admitted);
    if (limits_.per_node) thin(limits_.per_node);
    std::ranges::sort(offered_, [](const Label& a, const Label& b) { return a.state < b.state; });

    const std::size_t before = endings_.size();
    for (const Label& label : offered_) {
      const double cost = label.cost + model_.finish(node_, label.state);
      if (cost < limits_.cutoff) endings_.push_back({cost, static_cast<std::int32_t>(labels_.size())});
      labels_.push_back(label);
    }
    if (const std::size_t most = before + limits_.paths_per_node; endings_.size() > most) {
      std::ranges::nth_element(endings_.begin() + before, endings_.begin() + most, endings_.end(), {},
                               &Ending::cost);
      endings_.resize(most);
    }
  }

  // Keeps the `most` labels of least estimated total cost in each of the model's two classes.
  void thin(std::size_t most) {
    if (offered_.size() <= most) return;
    const auto keep = [&](std::size_t from, std::size_t to) {
      if (to - from <= most) return;
      const auto at = offered_.begin();
      std::ranges::nth_element(at + from, at + from + most, at + to, {}, &Label::promise);
      offered_.erase(at + from + most, at + to);
      exhaustive_ = false;
    };
    const std::size_t split =
        std::ranges::partition(offered_, [&](const Label& label) { return model_.rivals(label.state); })
            .begin() -
        offered_.begin();
    keep(split, offered_.size());
    keep(0, split);
  }

  Model& model_;
  LabelLimits limits_;
  std::vector<Label> labels_, offered_;
  std::vector<std::size_t> first_;  // The labels of node k are first_[k] to first_[k + 1] - 1.
  std::vector<Ending> endings_;
  std::int32_t node_ = 0;
  std::uint64_t work_ = 0;
  bool exhaustive_ = true;
};

// Greedily picks paths so that no row of the master is in more than `most_per_row` of them. Many near-copies
// of the best path would enlarge the master and hardly change its duals.
class Spread {
 public:
  Spread(std::size_t rows, int most_per_row) : uses_(rows), most_(most_per_row) {}

  // Whether a path with these rows still fits; if so, it is counted.
  bool take(std::span<const std::int32_t> rows) {
    if (std::ranges::any_of(rows, [&](std::int32_t row) { return uses_[row] >= most_; })) return false;
    for (std::int32_t row : rows) ++uses_[row];
    return true;
  }

 private:
  std::vector<int> uses_;
  int most_;
};

}  // namespace runcut
