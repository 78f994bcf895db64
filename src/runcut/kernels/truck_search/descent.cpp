#include "truck_search/descent.hpp"

namespace runcut::truck_search {
namespace {

constexpr int kLongestString = 3;

}  // namespace

void Descent::run(std::span<const int> customers, const Deadline& deadline) {
  for (const int customer : customers) wake(customer);
  while (!queue_.empty()) {
    const int customer = queue_.back();
    queue_.pop_back(), queued_[customer] = false;
    if (!routing_.is_routed(customer) || deadline.passed()) continue;
    const Stops& followers = routing_.territory.followers[customer];
    for (const int next : std::span(followers).first(std::min<std::size_t>(neighbours_, followers.size()))) {
      const auto from = routing_.where(customer), to = routing_.where(next);
      if (to.truck < 0) continue;
      routing_.work += 100;
      if (from.truck == to.truck ? within_route(from.truck, from.place, to.place) : between_routes(from, to))
        wake(customer), wake(next);
    }
  }
}

void Descent::wake(int customer) {
  if (customer && !queued_[customer]) queued_[customer] = true, queue_.push_back(customer);
}

// A string moves to the other route, in exchange for none (relocate, or-opt) or for some (swap, cross).
bool Descent::between_routes(Routing::Place from, Routing::Place to) {
  if (cross(from.truck, from.place, to.truck, to.place - 1)) return true;
  const int after_from = routing_.route(from.truck).size() - from.place;
  const int after_to = routing_.route(to.truck).size() - to.place;
  for (int moved = 1; moved <= kLongestString; ++moved)
    for (int back = 0; back <= moved; ++back) {
      if (moved <= from.place && back < to.place &&
          exchange({from.truck, from.place - moved, from.place + 1},
                   {to.truck, to.place - back - 1, to.place}))
        return true;
      if (moved <= after_to + 1 && back <= after_from &&
          exchange({to.truck, to.place - 1, to.place + moved},
                   {from.truck, from.place, from.place + back + 1}))
        return true;
    }
  return false;
}

bool Descent::exchange(Stretch one, Stretch other) {
  const Route &a = routing_.route(one.truck), &b = routing_.route(other.truck);
  // What it costs to join `into` to the string of `from`, less what its own joins cost.
  const auto change = [&](const Route& into, Stretch gap, const Route& from, Stretch string) {
    const int before = into.node(gap.last), after = into.node(gap.first);
    const double old =
        into.visits[gap.last].leg + (gap.first > gap.last + 1 ? into.visits[gap.first - 1].leg : 0);
    if (string.first == string.last + 1) return network_.cost(before, after) - old;
    return network_.cost(before, from.node(string.last + 1)) +
           network_.cost(from.node(string.first - 1), after) - old;
  };
  if (!gains(change(a, one, b, other) + change(b, other, a, one))) return false;
  one_.clear(), a.copy(one.last + 1, one.first, one_);
  other_.clear(), b.copy(other.last + 1, other.first, other_);
  const Splice new_a{a, one.last, other_, a, one.first}, new_b{b, other.last, one_, b, other.first};
  if (!(judge_.fits(new_b) && judge_.fits(new_a) && judge_.keeps_hours(new_b) && judge_.keeps_hours(new_a)))
    return false;
  wake(a.node(one.last)), wake(a.node(one.first)), wake(b.node(other.last)), wake(b.node(other.first));
  routing_.replace(one.truck, one.last, other_, one.first);
  routing_.replace(other.truck, other.last, one_, other.first);
  return true;
}

bool Descent::cross(int truck, int last, int other, int other_last) {
  const Visit *a = &routing_.route(truck).visits[last], *b = &routing_.route(other).visits[other_last];
  const int loose_end = b->node, loose_start = a[1].node;
  if (!gains(network_.cost(a->node, b[1].node) + network_.cost(loose_end, loose_start) - a->leg - b->leg) ||
      !swap_tails(truck, last, other, other_last))
    return false;
  wake(loose_end), wake(loose_start);
  return true;
}

bool Descent::swap_tails(int truck, int last, int other, int other_last) {
  const Route &a = routing_.route(truck), &b = routing_.route(other);
  const Splice new_a{a, last, {}, b, other_last + 1}, new_b{b, other_last, {}, a, last + 1};
  if (!(judge_.fits(new_a) && judge_.fits(new_b) && judge_.keeps_hours(new_a) && judge_.keeps_hours(new_b)))
    return false;
  one_.clear(), a.copy(last + 1, a.size() + 1, one_);
  other_.clear(), b.copy(other_last + 1, b.size() + 1, other_);
  routing_.replace(truck, last, other_, a.size() + 1);
  routing_.replace(other, other_last, one_, b.size() + 1);
  return true;
}

bool Descent::within_route(int truck, int from, int to) {
  if (to == from + 1) return false;
  const int size = routing_.route(truck).size();
  for (int moved = 1; moved <= kLongestString; ++moved) {
    const int before = from - moved,
              after = to + moved;  // Of a string that ends at `from`, or starts at `to`.
    if (from < to ? (before >= 0 && shift(truck, before, from + 1, to)) ||
                        (after <= size + 1 && shift(truck, from, to, after))
                  : (before >= to && shift(truck, to - 1, before + 1, from + 1)) ||
                        (after <= from && shift(truck, to - 1, after, from + 1)))
      return true;
  }
  return from < to && (reverse(truck, from, to + 1) || reverse(truck, from - 1, to));
}

// Of the visits between `last` and `first`, those from `split` on go ahead of the others.
bool Descent::shift(int truck, int last, int split, int first) {
  const Route& route = routing_.route(truck);
  const auto join = [&](int from, int to) {
    return network_.cost(route.node(from), route.node(to)) - route.visits[from].leg;
  };
  if (!gains(join(last, split) + join(first - 1, last + 1) + join(split - 1, first))) return false;
  one_.clear(), route.copy(split, first, one_), route.copy(last + 1, split, one_);
  return rewrite(truck, last, first);
}

// 2-opt. Its gain is first reckoned as if the legs in between cost the same both ways.
bool Descent::reverse(int truck, int last, int first) {
  const Route& route = routing_.route(truck);
  const auto join = [&](int from, int to) { return network_.cost(route.node(from), route.node(to)); };
  double change =
      join(last, first - 1) + join(last + 1, first) - route.visits[last].leg - route.visits[first - 1].leg;
  if (!gains(change)) return false;
  for (int place = last + 1; place < first - 1; ++place)
    change += join(place + 1, place) - route.visits[place].leg;
  if (!gains(change)) return false;
  one_.clear(), route.copy(last + 1, first, one_), std::ranges::reverse(one_);
  return rewrite(truck, last, first);
}

bool Descent::rewrite(int truck, int last, int first) {
  const Route& route = routing_.route(truck);
  if (!judge_.allows({route, last, one_, route, first})) return false;
  wake(route.node(last)), wake(route.node(first)), wake(one_.front()), wake(one_.back());
  routing_.replace(truck, last, one_, first);
  return true;
}

}  // namespace runcut::truck_search
