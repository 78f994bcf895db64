// Rounds the deadlines of duties to slots, so that an outer node needs only one cost for each slot.
//
// Slot k starts at k ticks. Strict rounding admits no duty that breaks its deadline, and the other kind loses
// no duty that keeps it.
#pragma once

#include <algorithm>
#include <limits>

#include "span_graph.hpp"

namespace runcut::joint {

// Lower than any real slot, and with room to subtract from.
inline constexpr Index kNoSlot = std::numeric_limits<Index>::min() / 2;

class DeadlineSlots {
 public:
  DeadlineSlots(const SpanGraph& graph, const SpanLimits& limits)
      : graph_(graph), tick_(limits.tick), strict_(limits.strict) {}

  // The most slots that a node can need: those of the longest duty, and three for rounding.
  Index width() const { return graph_.longest / tick_ + 3; }
  Index of_node(Index node) const { return round_down(graph_.times[node]); }
  Index of_begin(Index begin) const { return round_down(graph_.begin_deadlines[begin]); }

  // The earliest slot whose deadline lets a duty take this end arc.
  Index of_end(Index end) const {
    return strict_ ? round_up(graph_.end_times[end]) : round_down(graph_.end_times[end]);
  }

  // The slots by which an outer arc puts the deadline off.
  Index shift(Index arc) const {
    const Index seconds = graph_.shifts[arc];
    if (!seconds) return 0;
    return strict_ ? round_down(seconds) : round_up(seconds);
  }

  // For each outer node, a slot whose deadline is late enough for whatever can follow.
  Indices last_needed() const {
    Indices needs(graph_.times.size(), kNoSlot);
    const auto raise = [&](Index node, Index slot) { needs[node] = std::max(needs[node], slot); };
    for (Index end = 0; end < std::ssize(graph_.end_nodes); ++end) raise(graph_.end_nodes[end], of_end(end));
    for (Index node = std::ssize(needs) - 1; node >= 0; --node) {
      for (Index arc = graph_.outer.first[node]; arc < graph_.outer.first[node + 1]; ++arc) {
        raise(graph_.outer.tails[arc], needs[node]);
      }
      for (Index opening = graph_.close_from[node]; opening < graph_.close_to[node]; ++opening) {
        const Index opener = graph_.opened[graph_.layer_start(node) + opening];
        if (opener >= 0) raise(opener, needs[node]);
      }
    }
    return needs;
  }

 private:
  // Times before midnight are negative, and division would round those upwards.
  Index round_down(Index seconds) const { return seconds / tick_ - (seconds % tick_ < 0); }
  Index round_up(Index seconds) const { return -round_down(-seconds); }

  const SpanGraph& graph_;
  const Index tick_;
  const bool strict_;
};

}  // namespace runcut::joint
