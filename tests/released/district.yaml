problem: school
instance: {path: data/district, speed: 32}
fleet: {fixed_cost: 100000}
rules:
  max_walk_distance: 0.4
  max_ride_minutes: 30
  stop_seconds: 30
  student_seconds: 4.5
  unload_seconds: 240
  max_early_minutes: 10
  max_late_minutes: 5
  bells: {PS: "08:50"}
