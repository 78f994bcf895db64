// Turns a tour into calls, and narrows their windows in one walk forwards and one backwards. Each drive is
// taken to last as long as it would for a rested driver.
#include "fleet_times.hpp"

namespace runcut::truck {

double TourCalls::lay_out(const TruckTerms& truck, std::span<const int> stops) {
  calls_.clear();
  common_.clear();
  for (auto first = stops.begin(); first != stops.end();) {
    const auto last = std::find(first, stops.end(), 0);
    if (first != last) add_route(truck, {first, last});
    first = last == stops.end() ? last : last + 1;
  }
  return find_earliest(truck) && find_latest(truck) ? least_cost(truck) : kNoSchedule;
}

void TourCalls::add_route(const TruckTerms& truck, std::span<const int> customers) {
  Call start{.node = truck.depot,
             .drive = 0,
             .service = times_.loading[truck.depot],
             .windows = times_.windows[truck.depot],
             .begins_route = true,
             .at_depot = true};
  for (const int customer : customers) start.earliest = std::max(start.earliest, times_.release[customer]);
  if (start.service == 0 && times_.time(truck.depot, customers[0]) == 0) {
    // The first service is then the route's first work, and keeps the depot's windows too.
    start.node = customers[0];
    start.service = times_.service[start.node];
    start.windows = common_windows(truck.depot, start.node);
    start.at_depot = false;
    customers = customers.subspan(1);
  }
  calls_.push_back(start);
  const auto go_to = [&](int node, Time service) {
    calls_.push_back({node, times_.time(calls_.back().node, node), service, times_.windows[node]});
  };
  for (const int customer : customers) go_to(customer, times_.service[customer]);
  if (truck.end_depot >= 0) {
    go_to(truck.end_depot, 0);
    calls_.back().at_depot = true;
  }
  calls_.back().ends_route = true;
}

std::span<const Window> TourCalls::common_windows(int depot, int customer) {
  std::vector<Window>& common = common_.emplace_back();
  for (const Window& one : times_.windows[depot])
    for (const Window& other : times_.windows[customer])
      if (one.opens <= other.closes && other.opens <= one.closes)
        common.push_back({std::max(one.opens, other.opens), std::min(one.closes, other.closes)});
  return common;
}

bool TourCalls::find_earliest(const TruckTerms& truck) {
  Time time = truck.opens;
  for (Call& call : calls_) {
    time = std::max(time + truck.hours.least_time(call.drive), call.earliest);
    while (!call.windows.empty() && call.windows.front().closes < time)
      call.windows = call.windows.subspan(1);
    if (call.windows.empty()) return false;
    call.earliest = std::max(time, call.windows.front().opens);
    time = call.earliest + call.service;
    if (time > truck.closes) return false;
  }
  return true;
}

bool TourCalls::find_latest(const TruckTerms& truck) {
  const auto last_start_by = [](std::span<const Window>& windows, Time time) {
    while (windows.size() > 1 && windows.back().opens > time) windows = windows.first(windows.size() - 1);
    return std::min(time, windows.back().closes);
  };
  Time latest_end = truck.closes;
  Time route_ends = 0;
  Time timely_end = 0;
  Time work = 0;
  Time route_work = 0;
  for (auto call = calls_.rbegin(); call != calls_.rend(); ++call) {
    if (call->ends_route) {
      route_ends = call->earliest + call->service;
      timely_end = route_ends;
      route_work = 0;
    }
    call->latest = last_start_by(call->windows, latest_end - call->service);
    if (call->latest < call->earliest) return false;
    std::span<const Window> windows = call->windows;
    call->just_in_time = last_start_by(windows, timely_end - call->service);
    call->route_ends = route_ends;
    call->work_left = work;
    call->route_left = route_work;
    const Time travel = truck.hours.least_time(call->drive);
    latest_end = call->latest - travel;
    timely_end = call->just_in_time - travel;
    work += call->drive + call->service;
    route_work += call->drive + call->service;
  }
  return true;
}

// A route pays for its work, and for the rests that its driving needs. With no rests, it pays for waits too.
double TourCalls::least_cost(const TruckTerms& truck) const {
  const Hours& hours = truck.hours;
  double cost = 0;
  const Call* first = nullptr;
  Time driving = 0;
  for (const Call& call : calls_) {
    if (call.begins_route) {
      first = &call;
      driving = 0;
    }
    driving += call.drive;
    if (!call.ends_route) continue;
    const Time work = first->service + first->route_left;
    const Time most_in_shift = std::min(hours.longest_driving(), hours.driving_window);
    const std::int64_t rests = std::max(0, driving - 1) / most_in_shift;
    const std::int64_t duration = std::max<std::int64_t>(work + rests * hours.shortest_rest(),
                                                         call.earliest + call.service - first->latest);
    if (duration > truck.max_duration) return kNoSchedule;
    cost += truck.time_cost * (hours.any() ? work : duration) + truck.night_cost * rests;
  }
  return cost;
}

}  // namespace runcut::truck
