#include "hours.hpp"

namespace runcut::truck {

void Hours::derive() {
  if (break_after == kUnlimited) {
    break_length = first_break_part = second_break_part = kUnlimited;
    elapsed_clock = service_is_break = false;
  }
  if (extended_driving <= max_driving) extensions = 0;
  if (reduced_rest >= rest) reduced_rests = 0;
  if (cycle == kUnlimited && !reduced_rests) weekly_rest = kUnlimited;
  if (weekly_driving == kUnlimited && !extensions) week_end = kUnlimited;

  most_pause = 0;
  for (const auto& [work, pause] : work_breaks) most_pause = std::max(most_pause, pause);
  approach = first_break_part != kUnlimited || first_rest_part != kUnlimited || most_pause;
  pauses = {first_break_part, second_break_part, first_rest_part};
  pauses.push_back(service_is_break ? 0 : break_length);  // There a break is made up to its length instead.
  if (max_work != kUnlimited) pauses.push_back(work_piece);
  for (Time length = 0; length < most_pause;) pauses.push_back(length += work_piece);
  std::erase(pauses, kUnlimited);
  std::ranges::sort(pauses);
  pauses.erase(std::ranges::unique(pauses).begin(), pauses.end());

  // A first part must not complete a break, and must count in full as a working time break. The drive that is
  // moved must have no window to keep, and a period that is shortened must not be the first part of a rest.
  const bool counts_pieces = most_pause || max_work != kUnlimited;
  can_shorten_periods =
      first_break_part < shortest_break() && (!counts_pieces || first_break_part % work_piece == 0) &&
      driving_window == kUnlimited && first_rest_part >= std::max(break_length, most_pause + work_piece);

  plain = !service_is_break && !extensions && !reduced_rests && !most_pause &&
          std::ranges::all_of(
              std::array{first_break_part, first_rest_part, rest_deadline, weekly_driving, cycle, max_work},
              [](Time limit) { return limit == kUnlimited; });
}

Time Hours::least_time(Time driving) const {
  if (!any() || driving <= std::min({longest_driving(), driving_window, break_after})) return driving;
  const std::int64_t rests = (driving - 1) / std::min(longest_driving(), driving_window);
  const std::int64_t breaks = std::max<std::int64_t>(0, (driving - 1) / break_after - rests);
  const Time shortest_stop = std::min(shortest_break(), shortest_rest());
  return std::min<std::int64_t>(kUnlimited / 2 + 1,
                                driving + rests * shortest_rest() + breaks * shortest_stop);
}

Hours Hours::relaxed() const {
  if (plain) return *this;
  Hours loose;
  loose.loading = loading;
  loose.rest = shortest_rest();
  loose.max_driving = longest_driving();
  loose.driving_window = std::min(driving_window, span_before(loose.rest));
  if (!service_is_break) {
    loose.break_length = shortest_break();
    loose.break_after = break_after;
    loose.elapsed_clock = elapsed_clock;
  }
  loose.derive();
  return loose;
}

}  // namespace runcut::truck
