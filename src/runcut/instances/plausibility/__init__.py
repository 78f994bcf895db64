"""Tests for input that can be read but is unlikely to be true, such as a customer in the wrong ocean.

Each test is stated once, on plain arrays, and knows neither a file format nor a problem. It takes a `Label`,
which names an item by its position, and returns warnings grouped by kind. A function mends only what has one
possible meaning; everything else is named and left as it is. docs/plausibility.md lists the thresholds.
"""
