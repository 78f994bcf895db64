# Battery buses that are refilled each day at one garage, for a weekday in Alderwick, an invented town.
problem: blocks

instance:
  path: ../../instances/town
  date: 2026-01-05
  routes: [1, 2]

depots:
  - {name: Garage, lat: 51.9905, lon: -0.9810}

vehicles:
  fixed_cost: 200
  cost_per_empty_km: 1
  min_layover_minutes: 2
  battery_kwh: 350
  kwh_per_km: 1.2
  reserve_percent: 25
  min_charge_minutes: 15
  refill: true

chargers:
  - at: Garage
    power_kw: 100
    plugs: 4
    max_kw: 350
    demand_charge: 0.5
    tariff:
      - {start: 21:00, end: 16:00, price: 0.15}
      - {start: 16:00, end: 21:00, price: 0.40}
