"""Reads a plan back from the tables that a planner has edited, by the steps that all problems share.

`reading` is the way in. `finding` tells the tables apart, `lines` reads their rows, and `ordering` puts the calls of a
route in order. What a problem supplies for this is an `Edits`, from `records.py`.
"""
