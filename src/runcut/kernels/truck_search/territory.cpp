#include "truck_search/territory.hpp"

namespace runcut::truck_search {
namespace {

template <class T>
std::vector<T> transposed_if_different(const std::vector<T>& matrix, std::size_t size) {
  std::vector<T> transposed(matrix.size());
  for (std::size_t from = 0; from < size; ++from)
    for (std::size_t to = 0; to < size; ++to) transposed[to * size + from] = matrix[from * size + to];
  if (transposed == matrix) return {};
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
    std::ranges::nth_element(others, last);
    std::sort(others.begin(), last);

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
