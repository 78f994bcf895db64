// Whether a changed route is legal, by tests of rising cost.
#pragma once

#include "hours/beam.hpp"
#include "search/routing.hpp"

namespace runcut::truck_search {

// A search comes back to the same routes, beginnings and endings again and again. So the judge remembers
// verdicts and sets of driver states by their marks, and a route holds neither. One thread uses it at a time.
class Judge {
 public:
  Judge(const Territory& territory, int beam_width);

  bool allows(const Routing& routing, const Splice& splice) {
    return routing.fits(splice) && keeps_hours(routing, splice);
  }
  bool allows_both(const Routing& routing, const Splice& one, const Splice& other) {
    return routing.fits(one) && routing.fits(other) && keeps_hours(routing, one) &&
           keeps_hours(routing, other);
  }
  bool keeps_hours(const Routing& routing, const Splice& splice) {
    return !in_force_ || recall(routing, splice);
  }
  bool keeps_hours(const Routing& routing, int truck);
  bool is_on_time(const Stops& stops);

  // While set, a route passes if it keeps the relaxed rules and is not known to break the full ones.
  bool hopeful = false;
  std::int64_t work = 0;

 private:
  // Forgets a set when another needs its slot.
  class Memory {
   public:
    explicit Memory(int bits) : slots_(std::size_t{1} << bits) {}

    const truck::Drivers* find(Mark mark) const {
      const Slot& slot = slots_[mark & (slots_.size() - 1)];
      return slot.mark == mark ? &slot.drivers : nullptr;
    }
    const truck::Drivers* keep(Mark mark, const truck::Drivers& drivers) {
      Slot& slot = slots_[mark & (slots_.size() - 1)];
      slot.mark = mark, slot.drivers = drivers;
      return &slot.drivers;
    }

   private:
    struct Slot {
      Mark mark = 1;
      truck::Drivers drivers;
    };
    std::vector<Slot> slots_;
  };

  bool recall(const Routing& routing, const Splice& splice);
  bool recall(Mark mark, auto&& lay_out);
  bool keeps_plain_hours(int pivot);
  bool keeps_full_hours();
  const truck::Drivers& forward(Memory& memory, const truck::Drivers& start, int place, auto&& extend);
  const truck::Drivers& backward(int place);

  const TruckNetwork& network_;
  const bool in_force_;
  const truck::Hours plain_, full_;
  truck::Beam beam_;
  std::vector<Mark> verdicts_;  // A route's mark, with the verdict in its lowest two bits.
  Memory beginnings_, endings_, full_beginnings_;
  truck::Drivers plain_start_, full_start_, finish_, next_;
  Stops stops_;
  std::vector<Mark> marks_;
};

}  // namespace runcut::truck_search
