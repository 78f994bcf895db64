# A runcut config for 160 students and 20 possible stops.
problem: school

instance:
  format: schittekat
  path: "../../instances/school.txt"  # Relative to this file.

# These are the file's own values, or else the defaults. What stands here overrides the file.
fleet:
  capacity: 40                          # Students on a bus.
  min_buses: 0                          # Fewest routes in a plan.
  max_buses: 20                         # Most routes in a plan.

# Distances are in the file's unit. A limit of null does not apply.
rules:
  max_walk_distance: 15                 # From home to the stop.
  max_ride_distance: null               # From a route's first stop to the school.
  max_stops_per_route: null             # The school does not count.
  open_routes: false                    # Routes start at their first stop, not the school.
