# A runcut config for 13 legs on 3 tours, under Austrian rules.
# The file and its format hold every cost and limit, so nothing here is a guess.
problem: duties

instance:
  format: bdsp
  path: "data/legs.json"  # Relative to this file.
