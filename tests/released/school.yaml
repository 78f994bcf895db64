# Stops and routes for 160 students of an invented school. The data was made by
#   runcut generate school --stops 20 --students 160 --capacity 40 --walk 15 --seed 3
problem: school

instance:
  path: ../../instances/school.txt

fleet:
  max_buses: 6

rules:
  max_ride_distance: 90
  max_stops_per_route: 5
