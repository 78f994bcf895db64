// The forward pass of the agreement kernel: labelling under every rule, as a beam search or exhaustively.
//
// Nodes are visited in order of time. At each, labels come from the task before on the same bus, from the
// depot, and from the drivers who wait at its origin. A label is dropped if it breaks a rule (extension.hpp),
// if its completion bound shows that it cannot beat the cutoff, or if another dominates it (dominance.hpp).
// Those that are left at a task may stay aboard, leave the bus for a gap, or go home.
//
// With no beam these are the only ways to lose a label, so a search that runs to its end has met a best duty,
// or has shown that none beats the cutoff.
//
// Only pricing.cpp includes this file. The class is local to it, which lets the compiler inline its steps.
#pragma once

#include "agreement/dominance.hpp"
#include "agreement/last_piece.hpp"
#include "agreement/pricing.hpp"
#include "agreement/split_pool.hpp"
#include "agreement/waiting_drivers.hpp"

namespace runcut::duties::agreement {
namespace {

class Search {
 public:
  // `bounds` is indexed by `Resources::lacks_long_trip`. The second is null if the type needs no long trip.
  Search(Pricer& pricer, const Network& network, const Prices& prices, const Effort& effort,
         std::array<CompletionBounds*, 2> bounds)
      : pricer_(pricer),
        rules_(pricer.rules),
        network_(network),
        prices_(prices),
        effort_(effort),
        extension_(rules_),
        bounds_(bounds),
        usual_bounds_(*bounds[0]),
        least_pay_(prices.pay.lower_bound()),
        frontier_(rules_, extension_, prices.pay, effort),
        split_pool_(rules_, network, frontier_),
        bounds_last_piece_(LastPiece::applies(rules_, network)),
        boarding_last_piece_(rules_, network, prices, pricer.to_depot, true),
        aboard_last_piece_(rules_, network, prices, pricer.to_depot, false),
        least_(effort.cutoff),
        at_end_(network.size()),
        free_after_(network.size()),
        shortlist_(effort) {
    for (CompletionBounds* own : bounds) {
      if (own) waiting_.emplace_back(*own, boarding_last_piece_, network);
    }
  }

  // Call it once. False if the deadline or the limit on labels stopped it.
  bool run(const Deadline& deadline) {
    for (here_ = 0; here_ < network_.size(); ++here_) {
      std::size_t held = labels_.size();
      for (const WaitingDrivers& drivers : waiting_) held += drivers.size();
      if (held > effort_.max_labels || (here_ % kNodesPerClockReading == 0 && deadline.passed()))
        return false;
      if (prices_.nodes[here_] < kNever) visit(network_.nodes[here_]);
    }
    return true;
  }

  // After an exhaustive run to the end, no duty has a lower reduced cost. It can be below `best_found`; see
  // `finish`.
  double least() const { return least_; }

  // The least reduced cost of the duties found, or the cutoff if there are none.
  double best_found() const {
    return endings_.empty() ? effort_.cutoff : std::ranges::min(endings_, {}, &Ending::cost).cost;
  }

  // A lower bound on every reduced cost from the completion bounds alone. It needs no run.
  double least_bound_of_any_start() const {
    double least = effort_.cutoff;
    for (int k = 0; k < network_.size(); ++k) {
      const Node& node = network_.nodes[k];
      if (node.role == kOutward) continue;
      const Table& table = bounds_[rules_.needs_grade >= 0]->starting(k);
      if (!table) continue;
      for (const DepotTransfer& way : pricer_.from_depot[node.origin]) {
        const auto resources = extension_.begin(node, way);
        if (!resources) continue;
        const BoundKey driver = usual_bounds_.key(*resources, node.start, 0);
        const double so_far = least_pay_.cost(node.start - resources->start());
        least = std::min(least, so_far + usual_bounds_.at(table, driver, driver.level));
      }
    }
    return least;
  }

  // Appends the duties found, the cheapest first, as far as `spread` takes them.
  void collect(Spread& spread, std::vector<Duty>& duties) {
    std::ranges::stable_sort(endings_, {}, &Ending::cost);
    std::vector<int> nodes, links, tasks;
    for (const Ending& ending : endings_) {
      nodes.clear();
      tasks.clear();
      links = {ending.way_home};
      for (int id = ending.label; id >= 0; id = labels_[id].parent) {
        const Label& label = labels_[id];
        const bool only_left_bus = label.parent >= 0 && labels_[label.parent].node == label.node;
        if (only_left_bus) continue;
        nodes.push_back(label.node);
        links.push_back(label.link);
        if (network_.nodes[label.node].is_task()) tasks.push_back(label.node);
      }
      std::ranges::reverse(nodes);
      std::ranges::reverse(links);
      const auto [start, end, effective] = ending.timing;
      if (spread.take(tasks))
        duties.emplace_back(nodes, links, start, end, effective,
                            labels_[ending.label].resources.unpaid_night);
    }
  }

  // In steps, each weighted by roughly the time that it takes.
  std::uint64_t work() const { return work_ + boarding_last_piece_.work() + aboard_last_piece_.work(); }

 private:
  // Two bits each fill `Label::branch_bits`. Any more go unenforced, which is a relaxation, so the bound
  // holds.
  static constexpr std::size_t kMostPairBranches = 32;
  // Duties that end at the same node are much alike, so only the cheapest few are kept.
  static constexpr int kEndingsPerNode = 3;
  static constexpr int kNodesPerClockReading = 4;

  // The labels from `first` up to but not including `end`.
  struct Range {
    int first = 0, end = 0;
  };

  // A complete duty.
  struct Ending {
    double cost;
    int label;
    int way_home;  // Its index in `Pricer::to_depot`.
    Timing timing;
  };

  void visit(const Node& node) {
    work_ += split_pool_.release(node.start, labels_, [&](int id) { let_wait(id); });
    bring_labels_to(node);
    const Range labels = keep_offered();
    at_end_[here_] = labels;
    const std::size_t endings_before = endings_.size();
    if (!node.is_task()) {
      set_free(labels);
      for (int id = labels.first; id < labels.end; ++id) {
        if (labels_[id].resources.phase == kGoingHome) finish(labels_[id].resources, id);
      }
    } else if (prices_.allows(here_, kMayLeave) && labels.first < labels.end) {
      for (int id = labels.first; id < labels.end; ++id) leave_bus(id);
      set_free(keep_offered());
    }
    keep_cheapest_endings(endings_before);
  }

  void bring_labels_to(const Node& node) {
    if (node.role == kOutward) return transfer_all_from(node.link);
    if (node.is_task() && node.link >= 0 && prices_.allows(here_, kMayStay) && !node.wait_before(rules_)) {
      const Range aboard = at_end_[node.link];
      for (int id = aboard.first; id < aboard.end; ++id) do_node(labels_[id].resources, id, 0);
    }

    const int boarded_task = node.role == kInward ? node.link : here_;
    if (node.role != kPassenger && !prices_.allows(boarded_task, kMayBoard)) return;
    if (node.is_task()) {
      for (const int car : network_.cars[here_]) {
        if (network_.nodes[car].role == kInward) transfer_all_from(car);
      }
    }
    for (int index = 0; const DepotTransfer& way : pricer_.from_depot[node.origin]) {
      if (const auto resources = extension_.begin(node, way)) arrive(*resources, -1, index);
      ++index;
    }
    const int block = node.role == kPassenger ? -1 : network_.nodes[boarded_task].block;
    for (WaitingDrivers& drivers : waiting_) work_ += drivers.select_for(here_, block, shortlist_);
    shortlist_.drain([&](int id) { transfer(id); });
  }

  void transfer_all_from(int node) {
    for (int id = free_after_[node].first; id < free_after_[node].end; ++id) transfer(id);
  }

  // Takes a free label to the start of the present node, and on through it.
  void transfer(int id) {
    const Label& label = labels_[id];
    const Node& last = network_.nodes[label.node];
    const Node& node = network_.nodes[here_];
    work_ += 10;
    extension_.transfer(
        label.resources, last, node, [&](const Resources& resources, int journey, bool took_mark) {
          arrive(resources, id, inner_link(journey, took_mark ? label.resources.owed_mark : 0));
        });
  }

  // For a driver with no bus at the start of the present node.
  void arrive(Resources resources, int parent, int link) {
    const Node& node = network_.nodes[here_];
    if (node.role == kInward && (resources.owed_mark || resources.phase == kGoingHome)) return;
    if (node.is_task()) {
      if (has_just_left_bus_of(node, parent)) return;
      const bool other_bus = parent >= 0 && labels_[parent].block != node.block;
      if (!extension_.board(resources, node, other_bus)) return;
    }
    do_node(resources, parent, link);
  }

  // Leaving a bus and boarding it again at the same instant makes no new piece, so it must not count as one.
  bool has_just_left_bus_of(const Node& task, int id) const {
    for (; id >= 0 && network_.nodes[labels_[id].node].end == task.start; id = labels_[id].parent) {
      if (network_.nodes[labels_[id].node].is_task()) return labels_[id].block == task.block;
    }
    return false;
  }

  // Offers the label for the end of the present node.
  void do_node(Resources resources, int parent, int link) {
    const Node& node = network_.nodes[here_];
    std::uint64_t branch_bits = parent < 0 ? 0 : labels_[parent].branch_bits;
    if (!extension_.do_node(resources, node) || !keeps_pair_branches(branch_bits, here_)) return;
    const double cost = (parent < 0 ? 0 : labels_[parent].cost) + prices_.nodes[here_];
    int block = node.block;
    if (!node.is_task()) block = parent < 0 ? -1 : labels_[parent].block;
    offer({cost, resources, branch_bits, block, here_, parent, link}, node.is_task());
  }

  // Offers a label for each kind of gap after the present task, and ends the duty there if it may.
  void leave_bus(int id) {
    Label label = labels_[id];
    const Resources aboard = label.resources;
    label.parent = id;
    for (const Mark mark : {kUnmarked, kLong, kSplit}) {
      label.resources = aboard;
      if (extension_.leave(label.resources, network_.nodes[here_].end, mark)) offer(label, false);
    }
    label.resources = aboard;
    if (!extension_.leave_for_home(label.resources)) return;
    finish(label.resources, id);
    label.block = -1;
    if (!network_.legs.empty()) offer(label, false);  // It may go home by a ride or a car.
  }

  // Passes a label to the dominance test, unless its completion bound rules it out.
  void offer(const Label& label, bool aboard) {
    const Node& node = network_.nodes[here_];
    const Resources& r = label.resources;
    const CompletionBounds& own_bounds = *bounds_[r.lacks_long_trip];
    const Table& table = aboard ? own_bounds.aboard(here_) : own_bounds.free_after(here_);
    const BoundKey driver = usual_bounds_.key(r, node.end, extension_.unpaid(r));
    int level = driver.level;
    if (!node.is_task() && r.phase == kWorking) {  // The tables of legs take the next change as counted.
      const bool changes_bus = node.role == kInward && label.block != network_.nodes[node.link].block;
      level = changes_bus ? usual_bounds_.level_after_change(level) : usual_bounds_.level_after_gap(level);
    }
    work_ += 8;
    double bound = least_cost_so_far(label) + usual_bounds_.at(table, driver, level);
    const bool is_tight = aboard && is_last_piece(r.pieces);
    if (is_tight && bound < effort_.cutoff) {
      const Seconds worked = extension_.worked(r, node.end);
      bound = std::max(bound, cost_with_night(label) + aboard_last_piece_.bound(here_, r.start(), worked));
    }
    if (bound < effort_.cutoff) frontier_.offer(label, bound, is_tight, node.end);
  }

  // Whether the piece with this number, from 1, has the bounds of last_piece.hpp.
  bool is_last_piece(int piece) const { return bounds_last_piece_ && piece == rules_.max_pieces; }

  double cost_with_night(const Label& label) const {
    return label.cost +
           prices_.pay.for_night(extension_.night(label.resources, network_.nodes[label.node].end));
  }

  // Its nodes and the lower bound on its pay, to which a completion bound can be added.
  double least_cost_so_far(const Label& label) const {
    return least_pay_.cost(extension_.worked(label.resources, network_.nodes[label.node].end),
                           cost_with_night(label));
  }

  Range keep_offered() {
    const int first = static_cast<int>(labels_.size());
    work_ += frontier_.keep(labels_);
    return {first, static_cast<int>(labels_.size())};
  }

  // Lets these labels, which have no bus, go on from the present node.
  void set_free(Range labels) {
    const Node& node = network_.nodes[here_];
    free_after_[here_] = labels;
    if (node.role == kInward) return;  // They go straight on to the car's task.
    for (int id = labels.first; id < labels.end; ++id) {
      if (labels_[id].resources.owed_mark == kSplit && split_pool_.applies()) {
        split_pool_.add(id, labels_[id]);
      } else {
        let_wait(id);
      }
    }
  }

  // Enters a free label among the waiting drivers.
  void let_wait(int id) {
    const Label& label = labels_[id];
    const Resources& r = label.resources;
    const Node& last = network_.nodes[label.node];
    const bool boards_last_piece = is_last_piece(r.pieces + 1);
    // Its own bound is no measure for the tight ones that it gets on its last piece.
    const double threshold =
        boards_last_piece ? effort_.cutoff : effort_.worth_keeping(label.bound, least_pay_);
    const FreeDriver driver{.cost = cost_with_night(label),
                            .threshold = threshold,
                            .start = r.start(),
                            .worked = extension_.worked(r, last.end),
                            .place = last.destination,
                            .since = last.end,
                            .latest_departure = std::min(-r.minus_gap_latest_end, extension_.deadline(r)),
                            .label = id,
                            .block = label.block,
                            .key = usual_bounds_.key(r, last.end, extension_.unpaid(r))};
    work_ += waiting_[r.lacks_long_trip].add(driver, boards_last_piece);
  }

  // Notes the node in `bits`, and says whether the duty keeps to the branches on pairs. A branch is judged at
  // the first node that is not before both of its own, and its bits are then cleared so as not to hinder
  // dominance.
  bool keeps_pair_branches(std::uint64_t& bits, int node) const {
    for (std::size_t k = 0; k < std::min(kMostPairBranches, prices_.pair_branches.size()); ++k) {
      const auto [one, other, allowed] = prices_.pair_branches[k];
      const std::size_t shift = 2 * k;
      bits |= std::uint64_t((one == node) | (other == node) << 1) << shift;
      if (node < std::max(one, other)) continue;
      const int nodes_held = (bits >> shift) & 3;
      if (!((allowed >> nodes_held) & 1)) return false;
      bits &= ~(std::uint64_t{3} << shift);
    }
    return true;
  }

  // Ends the duty of label `id` by the quickest legal way home from the present node.
  void finish(const Resources& r, int id) {
    const Node& node = network_.nodes[here_];
    const auto& ways = pricer_.to_depot[node.destination];
    const auto way = std::ranges::find_if(ways, [&](const DepotTransfer& home) {
      return r.stretch + home.stretch <= rules_.max_stretch() && !(r.walked && home.walks);
    });
    std::uint64_t branch_bits = labels_[id].branch_bits;
    if (way == ways.end() || !keeps_pair_branches(branch_bits, network_.size())) return;

    const Pay& pay = prices_.pay;
    const auto cost_with = [&](const Timing& timing, Seconds effective) {
      const Seconds night = rules_.premiums.night.within(timing.start, timing.end) - r.unpaid_night;
      return labels_[id].cost + pay.for_effective(effective) + pay.for_spread(timing.end - timing.start) +
             pay.for_night(night);
    };
    const auto shortest = extension_.finish(r, node.end + way->total, 0);
    if (!shortest) return;
    // Dominance may have dropped a label that had room for more standby, so the bound counts on all that
    // helps, and charges no spread or night premium for it.
    least_ = std::min(least_, cost_with(*shortest, std::max(pay.best_effective(), shortest->effective)));
    Ending ending{cost_with(*shortest, shortest->effective), id, static_cast<int>(way - ways.begin()),
                  *shortest};
    if (pay.best_effective() > shortest->effective) {
      const Timing padded = *extension_.finish(r, node.end + way->total, pay.best_effective());
      if (const double cost = cost_with(padded, padded.effective); cost < ending.cost) {
        ending.cost = cost;
        ending.timing = padded;
      }
    }
    if (ending.cost < effort_.cutoff) endings_.push_back(ending);
  }

  // Of those from number `first` on.
  void keep_cheapest_endings(std::size_t first) {
    const std::size_t most = first + kEndingsPerNode;
    if (endings_.size() <= most) return;
    std::ranges::nth_element(endings_.begin() + first, endings_.begin() + most, endings_.end(), {},
                             &Ending::cost);
    endings_.resize(most);
  }

  const Pricer& pricer_;
  Rules& rules_;
  const Network& network_;
  const Prices& prices_;
  const Effort& effort_;
  const Extension extension_;
  const std::array<CompletionBounds*, 2> bounds_;
  const CompletionBounds& usual_bounds_;  // The first of them. Keys and look-ups are the same for both.
  const LinearPay least_pay_;
  Frontier frontier_;
  SplitPool split_pool_;
  const bool bounds_last_piece_;
  LastPiece boarding_last_piece_, aboard_last_piece_;
  double least_;
  std::vector<Label> labels_;
  std::vector<Range> at_end_;            // By node: the labels that have just done it.
  std::vector<Range> free_after_;        // By node: the labels that have no bus after it.
  std::vector<WaitingDrivers> waiting_;  // Indexed like `bounds_`.
  Shortlist shortlist_;
  std::vector<Ending> endings_;
  int here_ = 0;  // The present node.
  std::uint64_t work_ = 0;
};

}  // namespace
}  // namespace runcut::duties::agreement
