# Stops, routes and buses for 360 students of four invented schools. instances/make_district.py made the data.
problem: school

instance:
  path: ../instances/district  # schools.csv, students.csv, yards.csv and buses.csv
  speed: 35                    # km/h

fleet:
  fixed_cost: 100000           # So large that the fewest buses come first.

rules:
  max_walk_distance: 0.6       # km, for a student with no limit of their own
  max_ride_minutes: 40
  stop_seconds: 30
  student_seconds: 5
  unload_seconds: 300
  max_early_minutes: 10
