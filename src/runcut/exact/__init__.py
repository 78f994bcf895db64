"""Column generation and the exact methods. The files here know no problem. Internal.

A problem describes itself in a `model.Model`. From the bottom up: `lp` holds an LP, `master` the restricted master,
and `generation` solves that over all columns, with a `stabiliser`, to get the `bounds`. `node` adds cuts and chooses
splits, and `tree` is branch and price. `dive` and `mip` find plans, which go to the `incumbent`.
"""
