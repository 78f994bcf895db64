# A runcut config for 30 customers.
problem: truck

# GUESS: the file names no units. As it stands, times are minutes and a unit of distance takes one.
# The scalings are none, round (to whole distances), and the benchmarks' dimacs and goel.
instance:
  format: "solomon"                     # The kind of file; by default as it looks.
  path: "../../instances/truck.txt"     # The file, relative to the config.
  customers: null                       # Only this many, from the file's first.
  scaling: "none"                       # How the file's numbers become costs and times.
  time_unit: "minutes"                  # Of the file's windows and service times.
  speed: null                           # Distance an hour; by default one unit to a unit of time.

# These are the file's own values, or else the defaults. What stands here overrides the file.
fleet:
  capacity: 200                         # Most demand on a route.
  max_trucks: 30                        # Most routes in a plan.
  fixed_cost: 0                         # Of a route, in units of distance.

# GUESS: the rules on drivers' hours: none, us2013, us2020 or eu. Any of their numbers can be changed,
# as in `hours: {rules: eu, max_driving_minutes: 480}`. A plan is no legal advice.
hours: none
