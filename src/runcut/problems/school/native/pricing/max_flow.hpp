// Dinic's maximum flow with real capacities, for the minimum cut that it finds. Nodes count from 0.
#pragma once

#include <algorithm>
#include <vector>

namespace runcut::school_pricing {

class MaxFlow {
 public:
  static constexpr double kAny = 1e18;  // A capacity that never binds.

  explicit MaxFlow(int nodes) : out_(nodes) {}

  void add(int from, int to, double capacity) {
    out_[from].push_back(arcs_.size());
    arcs_.push_back({to, capacity});
    out_[to].push_back(arcs_.size());
    arcs_.push_back({from, 0});
  }

  double solve(int source, int sink) {
    double total = 0;
    while (true) {
      layer(source);
      if (!with_source(sink)) break;
      tried_.assign(out_.size(), 0);
      while (const double sent = send(source, sink, kAny)) total += sent;
    }
    return total;
  }

  // After `solve`: whether a node is on the source's side of the minimum cut nearest to the source.
  bool with_source(int node) const { return depth_[node] >= 0; }

 private:
  static constexpr double kFull = 1e-10;  // An arc with no more room than this is saturated.

  struct Arc {
    int to;
    double room;
  };

  // Gives each node its number of unsaturated arcs from the source, or -1.
  void layer(int source) {
    depth_.assign(out_.size(), -1);
    depth_[source] = 0;
    std::vector<int> queue{source};
    for (std::size_t at = 0; at < queue.size(); ++at)
      for (int id : out_[queue[at]])
        if (const Arc& arc = arcs_[id]; arc.room > kFull && depth_[arc.to] < 0) {
          depth_[arc.to] = depth_[queue[at]] + 1;
          queue.push_back(arc.to);
        }
  }

  // Sends at most `most` along one shortest path, and returns how much. Arc `id ^ 1` is the reverse of `id`.
  double send(int node, int sink, double most) {
    if (node == sink) return most;
    for (std::size_t& at = tried_[node]; at < out_[node].size(); ++at) {
      const int id = out_[node][at];
      if (arcs_[id].room <= kFull || depth_[arcs_[id].to] != depth_[node] + 1) continue;
      if (const double sent = send(arcs_[id].to, sink, std::min(most, arcs_[id].room))) {
        arcs_[id].room -= sent;
        arcs_[id ^ 1].room += sent;
        return sent;
      }
    }
    return 0;
  }

  std::vector<Arc> arcs_;
  std::vector<std::vector<int>> out_;
  std::vector<int> depth_;
  std::vector<std::size_t> tried_;
};

}  // namespace runcut::school_pricing
