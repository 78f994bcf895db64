// Who sits on which bus: a maximum flow from students to buses, mended by augmenting paths as routes change.
//
// A student is waiting or aboard one bus that calls at a stop in reach, and no bus is over its capacity.
// After `fill` with no focus, no further student can be seated.
#pragma once

#include <algorithm>

#include "search/search_data.hpp"

namespace runcut::school {

// Every change is logged, so that a move can be tried and taken back at the cost of what it touched.
class Seating {
 public:
  explicit Seating(const SearchData& data);

  // `serve` gives a bus the reach of a whole route, and `also_serve` adds that of one stop. Both leave the
  // flow to be mended by `fill`.
  void serve(int bus, const Stops& route);
  void also_serve(int bus, int stop);

  // Where buses are full, a search for a seat can cross the whole problem. After `focus`, students change
  // only among these buses, those around them and around the stop, and any that is served later.
  void focus(int stop, std::span<const int> buses, int wanted);
  // Ends the focus.
  void widen() {
    std::ranges::fill(in_focus_, ~Word(0));
    is_focused_ = false;
  }
  // Makes the bus known, if it is new, and brings it into focus.
  void use(int bus);
  bool is_focused() const { return is_focused_; }
  bool has_in_focus(int bus) const { return in_focus_[bus / 64] >> bus % 64 & 1; }

  // Seats as many of the waiting students as can be, moving others from bus to bus to make room.
  void fill();

  // Fills, if that leaves at most `waiting` students. If not, it may give up half way.
  bool fill_but(int waiting);

  int waiting_count() const { return int(state_[waiting_count_at_]); }
  const Word* waiting() const { return &state_[0]; }
  int spare(int bus) const { return data_.limits.capacity - int(state_[load_at(bus)]); }

  // Grows `students` by all who hold a seat that one of them could take. If they began as waiting students,
  // this is a minimum cut: only a further bus for one of the result can seat another of them.
  void add_competitors(Students& students);

  // The students aboard either bus who can walk to no third one.
  const Word* tied_to(int bus, int other);

  // For each bus, at most how many more students it can take if it passes some on; 0 exactly if none.
  void find_room(std::vector<int>& room);

  std::size_t mark() const { return log_.size(); }
  void undo(std::size_t mark);
  void commit() { log_.clear(); }

  std::int64_t work = 0;

 private:
  // The state is the waiting students and their number; for each word of students, the buses in their reach;
  // and for each bus, the words in its reach, the students in its reach, those aboard, and their number.
  // With the two indexes, a search costs what it visits and not the size of the problem.
  std::size_t buses_at(int word) const { return std::size_t(word) * fleet_words_ + words_ + 1; }
  std::size_t words_at(int bus) const { return first_bus_at_ + std::size_t(bus) * bus_size_; }
  std::size_t reach_at(int bus) const { return words_at(bus) + index_words_; }
  std::size_t aboard_at(int bus) const { return bus == kWaiting ? 0 : reach_at(bus) + words_; }
  std::size_t load_at(int bus) const { return aboard_at(bus) + words_; }

  void write(std::size_t at, Word value) {
    log_.emplace_back(at, state_[at]);
    state_[at] = value;
  }
  void set_reach(int bus, int word, Word students);
  void for_words(int bus, auto visit) const;

  void start_search();
  void gather(int word, Word students);
  void gather_in_focus(const Word* students);
  bool next_frontier();
  bool visit_buses(std::size_t offset, auto visit);

  int movable(int from, int to) const;
  void move(int from, int to, int students);
  bool augment();
  void push_to(int bus);

  static constexpr int kWaiting = -1;
  const SearchData& data_;
  const int words_, fleet_words_, index_words_;
  const std::size_t waiting_count_at_, first_bus_at_, bus_size_;
  int buses_ = 0;
  std::vector<Word> state_;
  std::vector<std::pair<std::size_t, Word>> log_;

  Students scratch_, twice_, gathered_;
  Chunks frontier_;
  std::vector<Word> unseen_, in_focus_, focus_words_;  // Sets of buses, and of the words in their reach.
  bool is_focused_ = false;
  std::vector<int> gathered_words_, seen_, layer_starts_, path_;
};

}  // namespace runcut::school
