# Bus blocks and driver duties planned together, for a weekday in Alderwick, an invented town.
problem: integrated
method: alns  # Or sequential: the cheapest blocks first, then their duties.

instance:
  path: ../../instances/town
  date: 2026-01-05

depots:
  - name: Garage
    lat: 51.9905
    lon: -0.9810

travel:
  bus_kmh: 35

vehicles:
  fixed_cost: 200
  cost_per_empty_km: 1
  max_wait_minutes: 60

crew:
  fixed_cost: 100
  cost_per_hour: 30
  transport: [walk, shuttle]
  duty_types:
    - name: straight
      max_duration_minutes: 555
      min_break_minutes: 20
      max_without_break_minutes: 240
      max_vehicle_changes: 1
