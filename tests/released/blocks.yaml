# The cheapest bus blocks for a weekday in Alderwick, an invented town.
problem: blocks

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
