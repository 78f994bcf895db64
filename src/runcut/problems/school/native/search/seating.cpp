// Augmenting paths over bit sets of students, found breadth first. See seating.hpp.
#include "search/seating.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace runcut::school {
namespace {

void for_bits(std::span<const Word> set, auto visit) {
  for (std::size_t k = 0; k < set.size(); ++k)
    for (Word bits = set[k]; bits; bits &= bits - 1) visit(int(64 * k) + std::countr_zero(bits));
}

void add_bit(std::vector<Word>& set, int bit) { set[bit / 64] |= Word(1) << bit % 64; }

void add_all(std::vector<Word>& set, const Word* others) {
  for (Word& word : set) word |= *others++;
}

}  // namespace

Seating::Seating(const SearchData& data)
    : data_(data),
      words_(data.words),
      fleet_words_(data.nodes / 64 + 1),
      index_words_(words_ / 64 + 1),
      waiting_count_at_(words_),
      first_bus_at_(buses_at(words_)),
      bus_size_(index_words_ + 2 * words_ + 1),
      state_(first_bus_at_, 0),
      scratch_(words_),
      twice_(words_),
      gathered_(words_),
      unseen_(fleet_words_),
      in_focus_(fleet_words_, ~Word(0)),
      focus_words_(index_words_) {
  std::fill_n(state_.begin(), words_ - 1, ~Word(0));
  state_[words_ - 1] = (Word(1) << data.students % 64) - 1;
  state_[waiting_count_at_] = data.students;
}

void Seating::use(int bus) {
  if (bus >= buses_) {
    buses_ = bus + 1;
    state_.resize(words_at(buses_), 0);
  }
  add_bit(in_focus_, bus);
  add_all(focus_words_, &state_[words_at(bus)]);
}

// Grows by the buses that share a word of students with those so far. Where reach has nothing to do with
// distance, the first round takes in nearly all.
void Seating::focus(int stop, std::span<const int> buses, int wanted) {
  is_focused_ = true;
  std::ranges::fill(in_focus_, 0);
  std::ranges::fill(focus_words_, 0);
  for (auto [at, bits] : data_.reach[stop]) add_bit(focus_words_, at);
  for (int bus : buses) use(bus);
  for (int before = -1, size = 0; before < size && size < wanted; work += 20 * size) {
    for_bits(focus_words_, [&](int word) { add_all(in_focus_, &state_[buses_at(word)]); });
    before = std::exchange(size, 0);
    for_bits(in_focus_, [&](int bus) {
      ++size;
      add_all(focus_words_, &state_[words_at(bus)]);
    });
  }
}

// Sets one word of a bus's reach, and keeps the two indexes in step with it.
void Seating::set_reach(int bus, int word, Word students) {
  const auto flip = [&](std::size_t at, int bit) {
    write(at + bit / 64, state_[at + bit / 64] ^ Word(1) << bit % 64);
  };
  if (!students != !state_[reach_at(bus) + word]) {
    flip(buses_at(word), bus);
    flip(words_at(bus), word);
  }
  write(reach_at(bus) + word, students);
  add_bit(focus_words_, word);
}

void Seating::for_words(int bus, auto visit) const {
  for_bits({&state_[words_at(bus)], std::size_t(index_words_)}, visit);
}

void Seating::serve(int bus, const Stops& route) {
  use(bus);
  std::ranges::fill(scratch_, 0);
  for (int stop : route)
    for (auto [at, bits] : data_.reach[stop]) scratch_[at] |= bits;
  const auto reach = reach_at(bus), aboard = aboard_at(bus);
  int left = 0;
  for (int at = 0; at < words_; ++at) {
    if (state_[reach + at] == scratch_[at]) continue;
    set_reach(bus, at, scratch_[at]);
    if (const Word off = state_[aboard + at] & ~scratch_[at]) {
      write(aboard + at, state_[aboard + at] ^ off);
      write(at, state_[at] | off);
      left += count(off);
    }
  }
  write(load_at(bus), state_[load_at(bus)] - left);
  write(waiting_count_at_, waiting_count() + left);
  work += 40 + 2 * words_;
}

void Seating::also_serve(int bus, int stop) {
  use(bus);
  for (auto [at, bits] : data_.reach[stop]) set_reach(bus, at, state_[reach_at(bus) + at] | bits);
}

void Seating::undo(std::size_t mark) {
  for (; log_.size() > mark; log_.pop_back()) state_[log_.back().first] = log_.back().second;
}

void Seating::start_search() {
  std::ranges::copy(in_focus_, unseen_.begin());
  seen_.clear();
}

void Seating::gather(int word, Word students) {
  if (students && !gathered_[word]) gathered_words_.push_back(word);
  gathered_[word] |= students;
}

void Seating::gather_in_focus(const Word* students) {
  if (is_focused_) return for_bits(focus_words_, [&](int word) { gather(word, students[word]); });
  for (int word = 0; word < words_; ++word) gather(word, students[word]);
}

// Makes the gathered students the frontier, and says whether there are any.
bool Seating::next_frontier() {
  frontier_.clear();
  for (int word : gathered_words_) frontier_.push_back({word, std::exchange(gathered_[word], 0)});
  gathered_words_.clear();
  work += 10 + 15 * frontier_.size();
  return !frontier_.empty();
}

// Visits each unseen bus that has one of the frontier in the set at `offset`, until a visit returns true.
bool Seating::visit_buses(std::size_t offset, auto visit) {
  for (auto [word, students] : frontier_) {
    for (int k = 0; 64 * k < buses_; ++k) {
      for (Word buses = state_[buses_at(word) + k] & unseen_[k]; buses; buses &= buses - 1) {
        const int bit = std::countr_zero(buses), bus = 64 * k + bit;
        work += 4;
        if (!(state_[reach_at(bus) + offset + word] & students)) continue;
        unseen_[k] ^= Word(1) << bit;
        work += 20;
        if (visit(bus)) return true;
      }
    }
  }
  return false;
}

// How many students aboard `from` can walk to `to`.
int Seating::movable(int from, int to) const {
  const Word *aboard = &state_[aboard_at(from)], *reach = &state_[reach_at(to)];
  int total = 0;
  for_words(to, [&](int word) {
    if (const Word both = aboard[word] & reach[word]) total += count(both);
  });
  return total;
}

void Seating::move(int from, int to, int students) {
  write(load_at(from), state_[load_at(from)] - students);
  write(load_at(to), state_[load_at(to)] + students);
  const auto source = aboard_at(from), target = aboard_at(to), reach = reach_at(to);
  for_words(to, [&](int word) {
    const Word able = state_[source + word] & state_[reach + word];
    if (!able || !students) return;
    Word staying = able;
    for (; staying && students; --students) staying &= staying - 1;
    write(source + word, state_[source + word] ^ able ^ staying);
    write(target + word, state_[target + word] ^ able ^ staying);
  });
}

void Seating::fill() {
  while (waiting_count()) {
    gather_in_focus(waiting());
    if (!augment()) break;
  }
}

// Most moves fail. Taking a few neighbours at a time finds that out before the others have been seated.
bool Seating::fill_but(int waiting) {
  int stuck = 0;
  for (int word = 0; word < words_ && waiting_count() > waiting; ++word) {
    while (state_[word]) {
      gather(word, state_[word]);
      if (!augment()) break;
    }
    if (state_[word] && (stuck += count(state_[word])) > waiting) return false;
  }
  fill();
  return true;
}

// Searches breadth first from the gathered students. A layer is the buses that someone aboard the layer
// before could board.
bool Seating::augment() {
  start_search();
  seen_.push_back(kWaiting);
  layer_starts_.assign(1, 0);
  while (next_frontier()) {
    layer_starts_.push_back(int(seen_.size()));
    const auto has_room = [&](int bus) {
      seen_.push_back(bus);
      return spare(bus) > 0;
    };
    if (visit_buses(0, has_room)) {
      push_to(seen_.back());
      return true;
    }
    for (int bus : std::span(seen_).subspan(layer_starts_.back()))
      for_words(bus, [&](int word) { gather(word, state_[aboard_at(bus) + word]); });
  }
  return false;
}

// Traces the layers back from a bus with room, and moves as many students along that path as it allows.
void Seating::push_to(int bus) {
  int students = spare(bus);
  path_.assign(1, bus);
  for (int layer = int(layer_starts_.size()) - 2; layer >= 0; --layer) {
    int most = 0, widest = kWaiting;
    for (int k = layer_starts_[layer]; k < layer_starts_[layer + 1] && most < students; ++k) {
      work += 20;
      if (const int able = movable(seen_[k], path_.back()); able > most) {
        most = able;
        widest = seen_[k];
      }
    }
    students = std::min(students, most);
    path_.push_back(widest);
  }
  for (std::size_t k = 1; k < path_.size(); ++k) move(path_[k], path_[k - 1], students);
}

void Seating::add_competitors(Students& students) {
  start_search();
  gather_in_focus(students.data());
  while (next_frontier()) {
    visit_buses(0, [&](int bus) {
      for_words(bus, [&](int word) {
        gather(word, state_[aboard_at(bus) + word]);
        students[word] |= state_[aboard_at(bus) + word];
      });
      return false;
    });
  }
}

const Word* Seating::tied_to(int bus, int other) {
  for (int word = 0; word < words_; ++word) {
    Word tied = state_[aboard_at(bus) + word] | state_[aboard_at(other) + word];
    for (int k = 0; tied && 64 * k < buses_; ++k) {
      for (Word buses = state_[buses_at(word) + k]; tied && buses; buses &= buses - 1) {
        work += 4;
        if (const int third = 64 * k + std::countr_zero(buses); third != bus && third != other)
          tied &= ~state_[reach_at(third) + word];
      }
    }
    scratch_[word] = tied;
  }
  work += 4 * words_;
  return scratch_.data();
}

// Searches backwards from the free seats.
void Seating::find_room(std::vector<int>& room) {
  room.assign(buses_, 0);
  std::ranges::fill(scratch_, 0);
  std::ranges::fill(twice_, 0);
  start_search();
  int free_seats = 0;
  const auto admit = [&](int bus) {
    bool in_reach = false;  // A bus in nobody's reach relieves no other.
    for_words(bus, [&](int word) {
      const Word reach = state_[reach_at(bus) + word];
      gather(word, reach & ~scratch_[word]);
      twice_[word] |= scratch_[word] & reach;
      scratch_[word] |= reach;
      in_reach = true;
    });
    seen_.push_back(bus);
    free_seats += in_reach * spare(bus);
    return false;
  };
  for (int bus = 0; bus < buses_; ++bus)
    if (has_in_focus(bus) && spare(bus)) {
      unseen_[bus / 64] ^= Word(1) << bus % 64;
      admit(bus);
    }
  while (next_frontier()) visit_buses(words_, admit);
  for (int bus : seen_) {
    int flexible = 0;
    for_words(bus, [&](int word) { flexible += count(state_[aboard_at(bus) + word] & twice_[word]); });
    room[bus] = std::max(spare(bus), std::min(spare(bus) + flexible, free_seats));
  }
  work += 40 * seen_.size();
}

}  // namespace runcut::school
