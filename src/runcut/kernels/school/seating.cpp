#include "school/seating.hpp"

#include <algorithm>
#include <numeric>

namespace runcut::school {

Seating::Seating(const Catchment& catchment)
    : catchment_(catchment),
      words_(catchment.words),
      waiting_count_at_(words_),
      state_(words_ + 1, ~Word(0)),
      scratch_(words_),
      twice_(words_) {
  state_[words_ - 1] = (Word(1) << catchment.students % 64) - 1;
  state_[waiting_count_at_] = catchment.students;
}

void Seating::use(int bus) {
  if (bus < buses_) return;
  buses_ = bus + 1;
  state_.resize(reach_at(buses_), 0);
}

void Seating::serve(int bus, const Stops& route) {
  use(bus);
  std::ranges::fill(scratch_, 0);
  for (int stop : route)
    for (auto [at, bits] : catchment_.reach[stop]) scratch_[at] |= bits;
  const auto reach = reach_at(bus), aboard = aboard_at(bus);
  int left = 0;
  for (int at = 0; at < words_; ++at) {
    if (state_[reach + at] == scratch_[at]) continue;
    write(reach + at, scratch_[at]);
    if (const Word off = state_[aboard + at] & ~scratch_[at]) {
      write(aboard + at, state_[aboard + at] ^ off);
      write(at, state_[at] | off);
      left += count(off);
    }
  }
  write(load_at(bus), state_[load_at(bus)] - left);
  write(waiting_count_at_, waiting_count() + left);
  work += 4 * words_;
}

void Seating::also_serve(int bus, int stop) {
  use(bus);
  for (auto [at, bits] : catchment_.reach[stop]) write(reach_at(bus) + at, state_[reach_at(bus) + at] | bits);
}

void Seating::undo(std::size_t mark) {
  for (; log_.size() > mark; log_.pop_back()) state_[log_.back().first] = log_.back().second;
}

int Seating::movable(int from, int to) const {
  const Word *aboard = &state_[aboard_at(from)], *reach = &state_[reach_at(to)];
  int total = 0;
  for (int at = 0; at < words_; ++at)
    if (const Word both = aboard[at] & reach[at]) total += count(both);
  return total;
}

void Seating::move(int from, int to, int students) {
  write(load_at(from), state_[load_at(from)] - students);
  write(load_at(to), state_[load_at(to)] + students);
  const auto source = aboard_at(from), target = aboard_at(to), reach = reach_at(to);
  for (int at = 0; students; ++at) {
    const Word able = state_[source + at] & state_[reach + at];
    if (!able) continue;
    Word staying = able;
    for (; staying && students; --students) staying &= staying - 1;
    write(source + at, state_[source + at] ^ able ^ staying);
    write(target + at, state_[target + at] ^ able ^ staying);
  }
}

void Seating::chunk(const Word* students) {
  frontier_.clear();
  for (int at = 0; at < words_; ++at)
    if (students[at]) frontier_.push_back({at, students[at]});
}

void Seating::fill() {
  while (waiting_count() && augment(0, words_)) {
  }
}

// Most moves fail. Taking a few neighbours at a time finds that out before the others have been seated.
bool Seating::fill_but(int waiting) {
  int stuck = 0;
  for (int at = 0; at < words_ && waiting_count() > waiting; ++at) {
    while (state_[at] && augment(at, at + 1)) {
    }
    if ((stuck += count(state_[at])) > waiting) return false;
  }
  fill();
  return true;
}

// Searches breadth first. A layer is the buses that someone aboard the layer before could board.
bool Seating::augment(int first_word, int end_word) {
  unseen_.resize(buses_);
  std::iota(unseen_.begin(), unseen_.end(), 0);
  seen_.assign(1, kWaiting);
  layer_starts_.assign(1, 0);
  frontier_.clear();
  for (int at = first_word; at < end_word; ++at)
    if (state_[at]) frontier_.push_back({at, state_[at]});
  while (!frontier_.empty()) {
    const int start = int(seen_.size());
    layer_starts_.push_back(start);
    work += unseen_.size() * (2 + frontier_.size() / 2) + 2 * words_;
    std::size_t kept = 0;
    for (int bus : unseen_) {
      if (!meets(frontier_, &state_[reach_at(bus)])) {
        unseen_[kept++] = bus;
      } else if (spare(bus)) {
        return push_to(bus), true;
      } else {
        seen_.push_back(bus);
      }
    }
    unseen_.resize(kept);
    if (!kept) break;
    std::ranges::fill(scratch_, 0);
    for (int bus : std::span(seen_).subspan(start)) {
      const Word* aboard = &state_[aboard_at(bus)];
      for (int at = 0, end = words_; at < end; ++at) scratch_[at] |= aboard[at];
    }
    chunk(scratch_.data());
  }
  return false;
}

void Seating::push_to(int bus) {
  int students = spare(bus);
  path_.assign(1, bus);
  for (int layer = int(layer_starts_.size()) - 2; layer >= 0; --layer) {
    int most = 0, widest = kWaiting;
    for (int k = layer_starts_[layer]; k < layer_starts_[layer + 1] && most < students; ++k) {
      if (const int able = movable(seen_[k], path_.back()); able > most) most = able, widest = seen_[k];
      work += 2 * words_;
    }
    students = std::min(students, most);
    path_.push_back(widest);
  }
  for (std::size_t k = 1; k < path_.size(); ++k) move(path_[k], path_[k - 1], students);
}

void Seating::add_rivals(Students& students) {
  unseen_.resize(buses_);
  std::iota(unseen_.begin(), unseen_.end(), 0);
  for (chunk(students.data()); !frontier_.empty(); chunk(scratch_.data())) {
    std::ranges::fill(scratch_, 0);
    work += unseen_.size() * (2 + frontier_.size() / 2) + 2 * words_;
    std::erase_if(unseen_, [&](int bus) {
      if (!meets(frontier_, &state_[reach_at(bus)])) return false;
      const Word* aboard = &state_[aboard_at(bus)];
      for (int at = 0, end = words_; at < end; ++at) scratch_[at] |= aboard[at];
      return true;
    });
    for (int at = 0; at < words_; ++at) students[at] |= scratch_[at];
  }
}

const Word* Seating::tied_to(int bus, int other) {
  for (int at = 0; at < words_; ++at) {
    Word tied = state_[aboard_at(bus) + at] | state_[aboard_at(other) + at];
    for (int third = 0; tied && third < buses_; ++third, ++work)
      if (third != bus && third != other) tied &= ~state_[reach_at(third) + at];
    scratch_[at] = tied;
  }
  return scratch_.data();
}

void Seating::find_room(std::vector<int>& room) {
  room.assign(buses_, 0);
  std::ranges::fill(scratch_, 0);
  std::ranges::fill(twice_, 0);
  seen_.clear();
  unseen_.clear();
  int free_seats = 0;
  const auto admit = [&](int bus) {
    const Word* reach = &state_[reach_at(bus)];
    Word any = 0;
    for (int at = 0, end = words_; at < end; ++at)
      twice_[at] |= scratch_[at] & reach[at], scratch_[at] |= reach[at], any |= reach[at];
    seen_.push_back(bus);
    if (any) free_seats += spare(bus);  // A bus in nobody's reach relieves no other.
  };
  for (int bus = 0; bus < buses_; ++bus) spare(bus) ? admit(bus) : unseen_.push_back(bus);
  do {
    chunk(scratch_.data());
    work += unseen_.size() * frontier_.size();
  } while (std::erase_if(
      unseen_, [&](int bus) { return meets(frontier_, &state_[aboard_at(bus)]) && (admit(bus), true); }));
  for (int bus : seen_) {
    const Word* aboard = &state_[aboard_at(bus)];
    int flexible = 0;
    for (int at = 0; at < words_; ++at)
      if (const Word both = aboard[at] & twice_[at]) flexible += count(both);
    room[bus] = std::max(spare(bus), std::min(spare(bus) + flexible, free_seats));
  }
  work += 4 * words_ * seen_.size();
}

}  // namespace runcut::school
