#include "truck_search/territory.hpp"

namespace runcut::truck_search {
namespace {

// Goes by tiles, since reading down a whole column would miss the cache at every step.
void each_pair(std::size_t size, auto&& visit) {
  constexpr std::size_t kTile = 32;
  for (std::size_t top = 0; top < size; top += kTile)
    for (std::size_t left = top; left < size; left += kTile)
      for (std::size_t row = top; row < std::min(top + kTile, size); ++row)
        for (std::size_t column = std::max(left, row + 1); column < std::min(left + kTile, size); ++column)
          visit(row * size + column, column * size + row);
}

template <class T>
std::vector<T> transposed_if_different(const std::vector<T>& matrix, std::size_t size) {
  bool symmetric = true;
  each_pair(size, [&](std::size_t there, std::size_t back) { symmetric &= matrix[there] == matrix[back]; });
  if (symmetric) return {};
  std::vector<T> transposed = matrix;
  each_pair(size,
            [&](std::size_t there, std::size_t back) { std::swap(transposed[there], transposed[back]); });
  return transposed;
}

}  // namespace

Territory::Territory(const TruckNetwork& network, Stops served, int neighbours)
    : network(network),
      customers(std::move(served)),
      near(network.size),
      followers(network.size),
      costs_to_(transposed_if_different(network.costs, network.size)),
      times_to_(transposed_if_different(network.least_times, network.size)) {
  std::vector<std::pair<double, int>> others;
  for (const int customer : customers) {
    const double *from = costs_from(customer), *to = costs_to(customer);
    penalty += costs_from(0)[customer] + *std::max_element(from, from + network.size);
    tolerance += 1e-11 * round_trip(customer) / double(customers.size());

    others.clear();
    for (const int other : customers)
      if (other != customer) others.emplace_back(from[other] + to[other], other);
    const auto last = others.begin() + std::min<std::ptrdiff_t>(neighbours, std::ssize(others));
    std::ranges::partial_sort(others, last);

    near[customer].push_back(customer);
    const Time leaves = network.opens[customer] + network.service[customer];
    for (const auto& [apart, other] : std::span(others.begin(), last)) {
      near[customer].push_back(other);
      if (leaves + times_from(customer)[other] <= network.closes[other]) followers[customer].push_back(other);
    }
  }
}

double Territory::length(const Routes& routes) const {
  double total = 0;
  for (const Stops& route : routes) {
    int at = 0;
    for (const int stop : route) total += network.cost(at, stop), at = stop;
    total += network.cost(at, 0);
  }
  return total;
}

}  // namespace runcut::truck_search
