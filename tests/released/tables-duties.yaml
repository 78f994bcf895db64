# A runcut config. It solves as it stands, but the tables say nothing of speeds, costs or
# duty rules: everything under a GUESS should be replaced with your own figures.

# blocks: which bus runs which trips. duties: drivers for given blocks. integrated: both together.
problem: duties

instance:
  format: table  # docs/tables.md lists the columns.
  path: "data/duties"  # Relative to this file.

# The tables say where these are.
depots:
  - name: "garage"                      # Its name in the plan.
    buses: null                         # The most blocks that it can run.
    staff_cars: 0                       # The staff cars that it has.
    drivers: true                       # Whether duties may be based here.

# GUESS: speeds and distances.
travel:
  detour: 1.3                           # Road distance over great-circle distance.
  bus_kmh: 35                           # Speed of an empty bus.
  car_kmh: 40                           # Speed of a shuttle or staff car.
  walk_kmh: 5                           # Walking speed; at most `car_kmh`.
  merge_radius_m: 200                   # Terminals this close are one place.

# GUESS: bus costs, in any one currency, and waiting rules.
vehicles:
  fixed_cost: 200                       # Cost of each block.
  cost_per_empty_km: 1                  # Cost of each deadhead km.
  min_layover_minutes: 0                # Least time that a bus stands between two trips.
  max_wait_minutes: 60                  # Most time that it stands outside the depot between two trips.
  # For electric buses, add `range_km` and `recharge_minutes`, or a battery and its chargers.
  # docs/blocks.md has those, and bus types with their own costs and routes.

# GUESS: driver costs and duty rules. They are not those of your law or your labour agreement.
# docs/duties.md has more: meal breaks, split duties, guaranteed pay, relief points, staff cars.
crew:
  fixed_cost: 100                       # Cost of each duty.
  cost_per_hour: 30                     # Cost of each paid hour.
  transport: ["walk", "shuttle"]        # How drivers may travel without a bus.
  max_walk_m: 800                       # Longest walk, detour included.
  duty_types:
    - name: "straight"                  # Its name in the plan.
      max_duration_minutes: 555         # Longest duty.
      min_break_minutes: 20             # Shortest break.
      max_without_break_minutes: 240    # Longest stretch with no break.
      max_vehicle_changes: 1            # Most steps from one block to another.

# For duties, the blocks to staff: optimal (the cheapest), the path of a plan.json, or agency
# (your own blocks, which 0 of the 28 trips have).
blocks: optimal
