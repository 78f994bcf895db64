# A runcut config for 8 customers.
problem: truck

instance:
  format: table  # docs/tables.md lists the columns.
  path: "data/truck"  # Relative to this file.
  detour: 1.3  # GUESS: road over straight distance, where no travel matrix has one.
  speed: 60  # GUESS: km an hour, where no travel matrix has a time.

# GUESS: the trucks. Their capacity is in the unit of the demands.
fleet:
  capacity: 22                          # Most demand on a route.
  max_trucks: null                      # Most routes in a plan.
  fixed_cost: 0                         # Of a route, in units of distance.

# GUESS: the rules on drivers' hours: none, us2013, us2020 or eu. Any of their numbers can be changed,
# as in `hours: {rules: eu, max_driving_minutes: 480}`. A plan is no legal advice.
hours: none
