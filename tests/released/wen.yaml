# A runcut config for 5 trips, 2 charging stations and 2 depots.
# The file and its format hold every cost and limit, so nothing here is a guess.
problem: blocks

instance:
  format: wen
  path: "data/wen.txt"  # Relative to this file.
