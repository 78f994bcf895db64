# A runcut config for 6 trips and 2 depots.
# The file and its format hold every cost and limit, so nothing here is a guess.
problem: blocks

instance:
  format: mdvsp
  path: "data/mdvsp.txt"  # Relative to this file.
