// The primal network simplex method, with a big-M start and a candidate list.
//
// The basis is a spanning tree, and only its arcs carry flow. Each node has a price, such that every arc of
// the tree has a reduced cost of 0. A pivot adds an arc of negative reduced cost, sends flow round the cycle
// that it closes, and removes an arc whose flow has fallen to 0. The flow is the cheapest once a pass over
// all arcs finds no negative reduced cost. The tree stays strongly feasible (each of its arcs without flow
// points towards the root), which rules out cycling.
#include "lp/flow.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace runcut::lp {
namespace {

using Cost = std::int64_t;
constexpr int kNone = -1;
// The length of the candidate list for each node, and the number of candidates compared for one pivot. Larger
// values give better pivots that take longer to choose. Both were chosen by trial.
constexpr int kListedPerNode = 10;
constexpr int kBlock = 128;
constexpr int kPivotsPerClockRead = 64;  // A pivot can be quicker than reading the clock.
// Costs are scaled so that no path costs more. Sums of a few prices then still fit in 64 bits.
constexpr Cost kDearestPath = Cost(1) << 59;

// At first every node with no parent in `start` is a child of an extra root, by an artificial arc. A route
// through the root costs more than any real path, so flow stays on artificial arcs only if the demands cannot
// be met.
class Simplex {
 public:
  Simplex(const FlowNetwork& network, std::span<const std::int32_t> start)
      : network_(network), root_(int(network.supplies.size())), tree_(root_ + 1), prices_(root_ + 1, 0) {
    std::vector<double> dearest(root_, 0);
    for (std::size_t arc = 0; arc < network.costs.size(); ++arc)
      for (int end : {network.tails[arc], network.heads[arc]})
        dearest[end] = std::max(dearest[end], std::abs(network.costs[arc]));
    scale_ = double(kDearestPath) / std::accumulate(dearest.begin(), dearest.end(), 1e-9);
    for (int node = 0; node < root_; ++node) attach_by(node, start.empty() ? kNone : start[node]);
    set_flows_and_prices();
  }

  void save(const FlowBasis& basis) const {
    for (std::size_t node = 0; node < basis.tree.size(); ++node) {
      basis.tree[node] = tree_[node].edge.arc;
      basis.prices[node] = double(prices_[node]) / scale_;
    }
  }

  std::optional<std::vector<int>> run(const Deadline& deadline) {
    std::size_t pivots = 0;
    while (list_candidates()) {
      if (deadline.passed()) return std::nullopt;
      while (const Arc* arc = entering()) {
        pivot(*arc);
        if (++pivots % kPivotsPerClockRead == 0 && deadline.passed()) return std::nullopt;
      }
    }
    std::vector<int> used;
    for (const Node& node : tree_) {
      if (!node.edge.flow) continue;
      if (node.edge.arc == kNone) throw std::domain_error("no flow meets the demands");
      used.push_back(node.edge.arc);
    }
    return used;
  }

 private:
  struct Arc {
    int number, tail, head;
    Cost cost;
  };
  struct Edge {  // Between a node and its parent.
    int arc = kNone, flow = 0;
    bool upward = true;
  };
  struct Node {  // The children of a node form a doubly linked list, which starts at `child`.
    int parent = kNone, child = kNone, next = kNone, previous = kNone, depth = 0;
    Edge edge;
  };

  void attach_by(int node, int arc) {
    if (arc == kNone) return attach(node, root_, {});
    const bool exists = std::size_t(arc) < network_.costs.size();
    if (!exists || (network_.tails[arc] != node && network_.heads[arc] != node))
      throw std::domain_error("an arc of the start is not at its node");
    attach(node, network_.tails[arc] + network_.heads[arc] - node, {arc, 0, network_.tails[arc] == node});
  }

  // Each edge of the first tree carries the supply of the nodes below it.
  void set_flows_and_prices() {
    std::vector<int> order{root_};  // Parents come before their children.
    for (std::size_t k = 0; k < order.size(); ++k)
      for (int child = tree_[order[k]].child; child != kNone; child = tree_[child].next)
        order.push_back(child);
    if (order.size() != tree_.size()) throw std::domain_error("the start is not a tree");
    std::vector<int> below(network_.supplies.begin(), network_.supplies.end());
    below.push_back(0);
    for (int k = root_; k > 0; --k) {
      const int node = order[k];
      Edge& edge = tree_[node].edge;
      const bool upward = below[node] >= 0;
      if (edge.arc != kNone && edge.upward != upward) throw std::domain_error("the start is not feasible");
      edge = {edge.arc, std::abs(below[node]), upward};
      below[tree_[node].parent] += below[node];
    }
    for (int k = 1; k <= root_; ++k) {
      Node& own = tree_[order[k]];
      const Cost artificial = own.edge.upward ? 0 : 2 * kDearestPath;
      const Cost cost = own.edge.arc == kNone ? artificial : arc_at(own.edge.arc).cost;
      prices_[order[k]] = prices_[own.parent] + (own.edge.upward ? -cost : cost);
      own.depth = tree_[own.parent].depth + 1;
    }
  }

  Arc arc_at(int number) const {
    return {number, network_.tails[number], network_.heads[number], Cost(scale_ * network_.costs[number])};
  }
  Cost reduced(const Arc& arc) const { return arc.cost + prices_[arc.tail] - prices_[arc.head]; }

  // Few arcs ever enter the tree, so pivots choose from a list. This passes over all arcs, and lists each
  // node's best arc out and best arc in if their reduced costs are negative. It returns false if there are
  // none. Ties are broken by a hash of the arc's number, as otherwise all nodes would choose the same few
  // neighbours.
  bool list_candidates() {
    std::vector<std::pair<double, int>> out(root_, {0, kNone}), in = out;
    for (int number = 0; number < std::ssize(network_.costs); ++number) {
      const Arc arc = arc_at(number);
      if (const Cost cost = reduced(arc); cost < 0) {
        const double perturbed = double(cost) * (0x1p32 + std::uint32_t(number) * 2654435761u);
        if (perturbed < out[arc.tail].first) out[arc.tail] = {perturbed, number};
        if (perturbed < in[arc.head].first) in[arc.head] = {perturbed, number};
      }
    }
    if (const auto most = kListedPerNode * root_; std::ssize(listed_) > most) {
      std::ranges::nth_element(listed_, listed_.begin() + most, {},
                               [&](const Arc& arc) { return reduced(arc); });
      listed_.resize(most);
    }
    next_ = listed_.size();
    for (int node = 0; node < root_; ++node)
      for (int number : {out[node].second, in[node].second})
        if (number != kNone) listed_.push_back(arc_at(number));
    return next_ < listed_.size();
  }

  // The arc of least reduced cost in the next block of the list that has a negative one, or null.
  const Arc* entering() {
    const Arc* best = nullptr;
    Cost least = 0;
    for (std::size_t seen = 0; seen < listed_.size() && !best;) {
      const std::size_t end = std::min(next_ + kBlock, listed_.size());
      for (; next_ < end; ++next_, ++seen) {
        if (const Cost cost = reduced(listed_[next_]); cost < least) {
          least = cost;
          best = &listed_[next_];
        }
      }
      next_ %= listed_.size();
    }
    return best;
  }

  void pivot(const Arc& arc) {
    const int tail = arc.tail, head = arc.head;
    int apex = tail;  // It becomes the nearest common ancestor of the arc's ends.
    for (int other = head; apex != other;) {
      int& deeper = tree_[apex].depth > tree_[other].depth ? apex : other;
      deeper = tree_[deeper].parent;
    }
    // Of the edges whose flow falls to 0, the last on the way round from the apex leaves, which keeps the
    // tree strongly feasible. `leaving` is the node below it, and `inner` the end of the new arc in that
    // subtree.
    int leaving = kNone, inner = tail, amount = INT32_MAX;
    for (int node = tail; node != apex; node = tree_[node].parent)
      if (const Edge& edge = tree_[node].edge; edge.upward && edge.flow < amount) {
        amount = edge.flow;
        leaving = node;
      }
    for (int node = head; node != apex; node = tree_[node].parent)
      if (const Edge& edge = tree_[node].edge; !edge.upward && edge.flow <= amount) {
        amount = edge.flow;
        leaving = node;
        inner = head;
      }
    if (leaving == kNone) throw std::domain_error("a cycle has a negative cost");
    for (auto [end, upward] : {std::pair(tail, -amount), std::pair(head, amount)})
      for (int node = end; amount && node != apex; node = tree_[node].parent)
        tree_[node].edge.flow += tree_[node].edge.upward ? upward : -upward;

    // The subtree below the leaving edge is attached by the new arc, so parents and children change places on
    // the path from `inner` up to `leaving`.
    Edge edge{arc.number, amount, inner == tail};
    for (int node = inner, parent = tail + head - inner; parent != leaving;) {
      const Node old = tree_[node];
      detach(node);
      attach(node, parent, edge);
      edge = {old.edge.arc, old.edge.flow, !old.edge.upward};
      parent = node;
      node = old.parent;
    }
    reprice(inner, inner == tail ? -reduced(arc) : reduced(arc));
  }

  void attach(int node, int parent, Edge edge) {
    Node& own = tree_[node];
    own.parent = parent;
    own.edge = edge;
    own.previous = kNone;
    own.next = tree_[parent].child;
    if (own.next != kNone) tree_[own.next].previous = node;
    tree_[parent].child = node;
  }

  void detach(int node) {
    const Node& own = tree_[node];
    (own.previous == kNone ? tree_[own.parent].child : tree_[own.previous].next) = own.next;
    if (own.next != kNone) tree_[own.next].previous = own.previous;
  }

  // Adds `change` to the prices of the subtree of `top`, and renews its depths.
  void reprice(int top, Cost change) {
    queue_.assign(1, top);
    tree_[top].depth = tree_[tree_[top].parent].depth + 1;
    for (std::size_t k = 0; k < queue_.size(); ++k) {
      const int node = queue_[k];
      prices_[node] += change;
      for (int child = tree_[node].child; child != kNone; child = tree_[child].next) {
        tree_[child].depth = tree_[node].depth + 1;
        queue_.push_back(child);
      }
    }
  }

  const FlowNetwork& network_;
  const int root_;
  std::vector<Node> tree_;
  std::vector<Cost> prices_;
  double scale_;
  std::vector<Arc> listed_;
  std::vector<int> queue_;
  std::size_t next_ = 0;
};

}  // namespace

std::optional<std::vector<int>> cheapest_flow(const FlowNetwork& network, const Deadline& deadline,
                                              const FlowBasis& basis) {
  Simplex simplex(network, basis.tree);
  auto used = simplex.run(deadline);
  if (used) simplex.save(basis);
  return used;
}

}  // namespace runcut::lp
