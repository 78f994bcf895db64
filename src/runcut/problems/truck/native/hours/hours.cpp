// What follows from a rule set's numbers: which rules can bind, and its plain relaxation.
#include "hours.hpp"

namespace runcut::truck {

namespace {

void turn_off_idle_rules(Hours& hours) {
  if (hours.break_after == kUnlimited) {
    hours.break_length = hours.first_break_part = hours.second_break_part = kUnlimited;
    hours.elapsed_clock = hours.service_is_break = false;
  }
  if (hours.extended_driving <= hours.max_driving) hours.extensions = 0;
  if (hours.reduced_rest >= hours.rest) hours.reduced_rests = 0;
  if (hours.weekly_rest_after == kUnlimited) {
    hours.weekly_rest_ended = kUnlimited;
    if (hours.cycle == kUnlimited && !hours.reduced_rests) hours.weekly_rest = kUnlimited;
  }
  if (hours.weekly_driving == kUnlimited && !hours.extensions) hours.week_end = kUnlimited;
}

// In rising order. A period between two of these lengths counts for no more than the shorter one.
std::vector<Time> useful_pauses(const Hours& hours) {
  std::vector<Time> pauses{hours.first_break_part, hours.second_break_part, hours.first_rest_part};
  // Where service counts as a break, a pause of 0 is made up to whatever the break still needs.
  pauses.push_back(hours.service_is_break ? 0 : hours.break_length);
  if (hours.max_work != kUnlimited) pauses.push_back(hours.work_piece);
  for (Time shorter = 0; shorter < hours.most_pause; shorter += hours.work_piece)
    pauses.push_back(shorter + hours.work_piece);
  std::erase(pauses, kUnlimited);
  std::ranges::sort(pauses);
  pauses.erase(std::ranges::unique(pauses).begin(), pauses.end());
  return pauses;
}

}  // namespace

void Hours::derive() {
  turn_off_idle_rules(*this);

  most_pause = 0;
  for (const auto& [work, pause] : work_breaks) most_pause = std::max(most_pause, pause);
  approach = first_break_part != kUnlimited || first_rest_part != kUnlimited || most_pause;
  pauses = useful_pauses(*this);

  // A first part must not complete a break, and must count in full as a working time break. The drive that is
  // moved must have no window to keep, and a period that is shortened must not be the first part of a rest.
  const bool counts_pieces = most_pause || max_work != kUnlimited;
  can_shorten_periods =
      first_break_part < shortest_break() && (!counts_pieces || first_break_part % work_piece == 0) &&
      driving_window == kUnlimited && first_rest_part >= std::max(break_length, most_pause + work_piece);

  plain = !service_is_break && !extensions && !reduced_rests && !most_pause &&
          std::ranges::all_of(std::array{first_break_part, first_rest_part, rest_deadline, weekly_driving,
                                         cycle, max_work, weekly_rest_after},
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
  Hours result;
  result.loading = loading;
  result.rest = shortest_rest();
  result.max_driving = longest_driving();
  result.driving_window = std::min(driving_window, span_before(result.rest));
  if (!service_is_break) {
    result.break_length = shortest_break();
    result.break_after = break_after;
    result.elapsed_clock = elapsed_clock;
  }
  result.derive();
  return result;
}

}  // namespace runcut::truck
