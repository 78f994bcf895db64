"""`runcut generate integrated`."""

from runcut.problems.transit.read.commands import lines_generator

generate = lines_generator("integrated", "several depots and five duty types")
