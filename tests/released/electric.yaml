# Battery and diesel buses from two depots, for a weekday in Alderwick, an invented town.
problem: blocks  # Or integrated, to plan the drivers with them.

instance:
  path: ../../instances/town
  date: 2026-01-05

depots:
  - {name: Garage, lat: 51.9905, lon: -0.9810}
  - {name: Heath Yard, lat: 52.0700, lon: -0.9850, buses: 3}

vehicles:
  fixed_cost: 200
  cost_per_empty_km: 1
  min_layover_minutes: 2
  types:
    - name: battery
      fixed_cost: 170
      cost_per_empty_km: 0.4
      buses: 8
      routes: [1, 2, 4, 5]  # Not under the low bridge on route 3.
      battery_kwh: 220
      kwh_per_km: 1.2
      reserve_percent: 15
      max_charge_kw: 250
    - name: diesel
      depots: [Garage]

chargers:
  - {at: Garage, power_kw: 100, plugs: 2}
  - {at: Heath Yard, power_kw: 50}
  - {at: XA, power_kw: 300, plugs: 1}  # It serves every bay of the Exchange.
