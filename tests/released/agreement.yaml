# Driver duties under a labour agreement, with staff cars, on a weekday in Alderwick, an invented town.
problem: duties
blocks: optimal

instance:
  path: ../../instances/town
  date: 2026-01-05

depots:
  - name: Garage
    lat: 51.9905
    lon: -0.9810
    staff_cars: 2

crew:
  fixed_cost: 100
  cost_per_hour: 30
  transport: [walk, ride, car]
  max_walk_m: 2200                # The Exchange is just within reach of the garage.
  break_places: [Garage, X, NOR]  # X is the Exchange, with all its bays.
  mid_trip_reliefs: [MAL]         # Route 2 passes near the garage.
  duty_types:
    - &everyone
      name: short
      max_duration_minutes: 300
      min_break_minutes: 15
      max_without_break_minutes: 240
      sign_on_minutes: 10
      sign_off_minutes: 5
      guaranteed_minutes: 180

    - <<: *everyone
      name: full_time
      min_duration_minutes: 390
      max_duration_minutes: 570
      max_effective_minutes: 540
      max_vehicle_changes: 2
      long_breaks: {min_minutes: 30, max_minutes: 60, min_count: 1, max_count: 1}
      min_portion_minutes: 60
      max_portion_minutes: 300
      guaranteed_minutes: 420

    - <<: *everyone
      name: split
      max_duration_minutes: 780
      max_effective_minutes: 540
      split: {min_minutes: 120}
      min_portion_minutes: 90
      latest_end: 20:00
      guaranteed_minutes: 420
      max_duties: 2
