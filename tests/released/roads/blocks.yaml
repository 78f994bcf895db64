problem: blocks
instance:
  path: bus
  roads: {extract: rivertown.osm, traffic_factor: 1.2, whole_minutes: true, max_snap_m: 100, height_m: 3.3}
