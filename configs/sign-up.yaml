# Every day of two months in Alderwick, an invented town, and weekly lines for its drivers.
problem: rosters
instance:
  path: ../instances/town
  period: {start: 2026-01-05, end: 2026-03-01}
depots:
  - {name: Garage, lat: 51.9905, lon: -0.9810}
crew:
  transport: [walk, shuttle]
rosters:
  min_rest_minutes: 600
  open_duty_premium: 1
  types:
    - name: full_time
      min_days: 4
      max_days: 5
      days_off_in_a_row: 2
      fixed_cost: 400
      guaranteed_minutes: 2400
      overtime: [{after_minutes: 2400, premium: 0.5}]
    - {name: part_time, max_days: 5, max_paid_minutes: 1800, fixed_cost: 150, max_percent: 50}
