# Five days of deliveries to 30 invented customers, in kilometres and minutes. The data was made by
#   runcut generate truck --kind clustered --customers 30 --seed 2
problem: truck

instance:
  path: ../../instances/truck.txt
  speed: 70

fleet:
  max_trucks: 8
  fixed_cost: 200

hours: us2020
