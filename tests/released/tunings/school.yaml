# For `--params`, with problem: school.
# The winner is not significantly better on unseen seeds, so the starting parameters are kept.
format_version: 1
search:
  weights:
    reaction_factor: 0.2
  operators:
    mip: 0.5
