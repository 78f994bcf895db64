// The rules of labels.hpp for the start of a duty, its gaps and its end, and for dominance.
#include "labels.hpp"

namespace runcut::joint {

Extender::Extender(const Pricing& pricing, std::span<const CompletionBounds> tables, bool is_loose)
    : pricing_(pricing),
      network_(pricing.network),
      shape_(pricing.shape),
      tables_(tables),
      is_loose_(is_loose) {
  if (!is_loose) return;
  const CompletionBounds& table = tables[0];
  if (!table.has_classes() || table.times_pieces()) shape_.max_stretch = kUnlimited;
  if (!table.has_classes() || !table.times_pieces()) shape_.max_piece = kUnlimited;
  if (shape_.max_pieces > Layers::kMostCountedPieces) {
    shape_.min_pieces = 0;
    shape_.max_pieces = kUnlimited;
  }
  shape_.min_piece = 0;
  shape_.max_driving = kUnlimited;
  shape_.max_gap = kUnlimited;
  shape_.pull_out = 0;
  shape_.between_trips = false;
  for (GapKind& gap : shape_.gaps) {
    if (gap.max_unpaid) gap.max_unpaid = kUnlimited;
    gap.min_count = 0;  // The layers see to one, and so to a limit of one.
    gap.max_count = kUnlimited;
  }
}

std::vector<Label> Extender::beginnings(double cutoff) const {
  std::vector<Label> found;
  for (Index event = 0; event < std::ssize(network_.events); ++event) {
    const Event& there = network_.events[event];
    const Place& place = network_.places[there.place];
    if (!network_.can_board(event) || place.from_home >= kUnlimited) continue;
    const bool may_rest = !tables_[0].times_pieces() && shape_.edge_break >= 0 && place.allows_edge_break;
    for (int rests = 0; rests <= may_rest; ++rests) {
      const bool just_signed_on = shape_.sign_on > 0 && place.from_home == 0 && !rests;
      const Time pull_out = there.is_pull_out && !just_signed_on ? shape_.pull_out : 0;
      const Time signs_on =
          there.last - pull_out - rests * shape_.edge_break - place.from_home - shape_.sign_on;
      Label label{};
      label.event = event;
      label.is_ready = true;
      label.parent = -1;
      label.mark = shape_.mark;
      label.row = -1;
      label.start = std::min(signs_on, shape_.latest_start);  // Standby fills the time between the two.
      label.stretch_from = counted_from(rests ? there.last - pull_out : signs_on);
      label.firm_stretch_from = label.stretch_from;
      label.lacks_trip = shape_.between_trips;
      label.cost = -pricing_.earnings[shape_.mark];
      pay(label, shape_.paid_until(there.last) - shape_.paid_until(label.start));
      board(label);
      if (label.start >= shape_.earliest_start && judge(label, there.last, cutoff)) found.push_back(label);
    }
  }
  return found;
}

bool Extender::is_worth_waiting(const Label& left, Index kind, Time travel, Index event,
                                double cutoff) const {
  const GapKind& gap = shape_.gaps[kind];
  const Event& here = network_.events[left.event];
  const Time now = network_.events[event].last;
  if (now - left.start > shape_.max_duration || now - here.time > shape_.max_gap + network_.leeway)
    return false;
  if (!gap.rests && now - left.stretch_from > shape_.max_stretch) return false;
  // The tables take all of an unpaid kind of gap to be unpaid, but for its travel.
  Progress at = progress(left, now);
  if (gap.max_unpaid) at.unpaid += now - here.time - travel;
  const double seconds = gap.max_unpaid ? travel : shape_.paid_until(now) - shape_.paid_until(here.time);
  const double cost = left.cost + pricing_.rate * seconds;
  return std::ranges::all_of(
      tables_, [&](const auto& table) { return cost + table.in_gap(kind, event, at) < cutoff; });
}

bool Extender::spend_gap(Label& label, const GapKind& gap, Time travel, Index event) const {
  const Event &here = network_.events[label.event], &there = network_.events[event];
  const Time length = there.last - here.time, pull_out = there.is_pull_out ? shape_.pull_out : 0;
  const Time spare = length - travel - pull_out;
  if (spare < gap.min_break || there.time - here.last > shape_.max_gap) return false;
  if (gap.rests) {
    const std::size_t way = here.place * network_.places.size() + there.place;
    if (here.time + gap.before[way] - label.stretch_from > shape_.max_stretch) return false;
    label.stretch_from = counted_from(there.last - pull_out - gap.after[way]);
    label.owes_trip = shape_.between_trips;
  }
  // The unpaid time is taken to lie in the night as far as it can, which is the least that the gap can cost.
  const Time unpaid = std::min(spare, gap.max_unpaid);
  const Time night =
      shape_.night_premium > 0 ? shape_.night_until(there.last) - shape_.night_until(here.time) : 0;
  pay(label, length - unpaid + shape_.night_premium * std::max(0, night - unpaid));
  label.unpaid += unpaid;
  label.event = event;
  board(label);
  return true;
}

Ending Extender::ending(const Label& label) const {
  if (label.is_ready || !may_leave(label) || label.owes_trip || label.pieces < shape_.min_pieces) return {};
  if (!pricing_.layers.may_end(label.layer)) return {};
  for (std::size_t kind = 0; kind < shape_.gaps.size(); ++kind) {
    if (label.gaps[kind] < shape_.gaps[kind].min_count) return {};
  }
  const Event& here = network_.events[label.event];
  const Place& place = network_.places[here.place];
  Time end = here.time + place.to_home + shape_.sign_off;
  if (end - (shape_.between_trips ? label.firm_stretch_from : label.stretch_from) > shape_.max_stretch) {
    if (shape_.edge_break < 0 || !place.allows_edge_break) return {};
    end += shape_.edge_break;
  }
  end = std::max(end, shape_.earliest_end);  // With standby.
  if (end > shape_.latest_end || !in_time(label, end)) return {};
  const Time duration = end - label.start;
  const double extra = is_loose_ && tables_.size() == 1
                           ? tables_[0].extra_seconds(tables_[0].end_of_slot(label.start), end)
                           : shape_.extra_seconds(duration - label.unpaid, duration);
  const double seconds = shape_.paid_until(end) - shape_.paid_until(here.time) + extra;
  return {label.cost + pricing_.rate * seconds - pricing_.earnings[here.relief_mark],
          shape_.rate * (label.paid + seconds)};
}

bool Extender::dominates(const Label& one, const Label& other) const {
  const Event& here = network_.events[one.event];
  const Time now = one.is_ready ? here.last : here.time;
  const Time less_work = one.start + one.unpaid - other.start - other.unpaid;
  if (less_work < 0 || one.start < other.start) return false;
  // Less work may have to be made up to the guarantee. It can never earn more overtime or spread premium.
  const double make_up = std::clamp<double>(shape_.guarantee - (now - one.start - one.unpaid), 0, less_work);
  if (one.cost + pricing_.rate * make_up > other.cost) return false;
  const auto no_earlier = [&](Time limit, Time own, Time others) {
    return limit >= shape_.max_duration || own >= others;
  };
  return one.layer == other.layer && one.pieces == other.pieces && one.gaps == other.gaps &&
         one.lacks_trip <= other.lacks_trip && one.owes_trip <= other.owes_trip &&
         one.piece_enough <= std::max(now, other.piece_enough) &&
         no_earlier(shape_.max_stretch, one.stretch_from, other.stretch_from) &&
         no_earlier(shape_.max_piece, one.piece_from, other.piece_from) &&
         no_earlier(shape_.max_driving, other.driven, one.driven) &&
         (!shape_.between_trips ||
          no_earlier(shape_.max_stretch, one.firm_stretch_from, other.firm_stretch_from));
}

}  // namespace runcut::joint
