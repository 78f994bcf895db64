problem: rosters
instance: {path: data/week.csv}
rosters:
  cost_per_hour: 30
  min_rest_minutes: 600
  open_duty_premium: 1
  types:
  - name: five_day
    min_days: 5
    max_days: 5
    days_off_in_a_row: 2
    max_start_range_minutes: 180
    fixed_cost: 400
    guaranteed_minutes: 2400
    overtime: [{after_minutes: 2400, premium: 0.5}]
  - {name: part_time, min_days: 2, max_days: 5, max_paid_minutes: 1800, fixed_cost: 150, max_percent: 20}
