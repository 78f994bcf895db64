# A runcut config for 24 students and 6 possible stops.
problem: school

instance:
  format: table  # docs/tables.md lists the columns.
  path: "data/school"  # Relative to this file.
  detour: 1.3  # GUESS: road over straight distance, where no travel matrix has one.

# GUESS: the buses.
fleet:
  capacity: 50                          # Students on a bus.
  min_buses: 0                          # Fewest routes in a plan.
  max_buses: null                       # Most routes in a plan.

# GUESS: the longest walk. Distances are in km. A limit of null does not apply.
rules:
  max_walk_distance: 0.4                # From home to the stop.
  max_ride_distance: null               # From a route's first stop to the school.
  max_stops_per_route: null             # The school does not count.
  open_routes: false                    # Routes start at their first stop, not the school.
