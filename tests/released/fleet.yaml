problem: truck
instance: {path: data/fleet, speed: 80}
fleet: {cost_per_hour: 35, cost_per_night: 120, max_routes: null, max_route_minutes: 2280}
hours: us2020
report_units: miles
