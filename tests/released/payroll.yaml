# Driver duties for given blocks, on a weekday in Alderwick, an invented town.
problem: duties
blocks: optimal  # Or agency, or the path of a plan.json.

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
  fixed_cost: 100  # Benefits and overheads, for each duty.
  cost_per_hour: 30
  breaks_between_trips: true
  duty_types:
    - name: straight
      <<: &everyone
        min_break_minutes: 10
        max_without_break_minutes: 300
        sign_on_minutes: 15
        sign_off_minutes: 5
        pull_out_minutes: 10  # To check a bus that is taken out later in the day.
        night_premium: {start: 22:00, end: 06:00, premium: 0.2}
      max_duration_minutes: 600
      max_driving_minutes: 540
      max_pieces: 2
      max_gap_minutes: 60
      guaranteed_minutes: 480
      overtime:
        - {after_minutes: 480, premium: 0.5}  # Time and a half,
        - {after_minutes: 570, premium: 0.5}  # and then double time.
      min_percent: 50

    - name: split
      <<: *everyone
      max_duration_minutes: 780
      max_effective_minutes: 570
      max_pieces: 2
      min_piece_minutes: 60
      split: {min_minutes: 60}
      guaranteed_minutes: 480
      overtime: [{after_minutes: 480, premium: 0.5}]
      spread_premium: [{after_minutes: 630, premium: 0.5}]

    - name: part_time
      <<: *everyone
      max_duration_minutes: 330
      max_pieces: 1
      guaranteed_minutes: 120
      fixed_cost: 40
      cost_per_hour: 26
      max_percent: 25
