problem: truck
instance: {path: ../../../instances/truck.txt, speed: 70}
search:
  own:
    destroy: {short_route: mine.py:short_route}
    repair: {own_trucks: mine.py:own_trucks}
    accept: mine.py:threshold
  operators: {mip: 0, branch_and_price: 0}
  weights: {least_updates: 5}
  repair: {steps: 5}
