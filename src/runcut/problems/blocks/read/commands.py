"""`runcut generate blocks`."""

from runcut.problems.transit.read.commands import lines_generator

generate = lines_generator("blocks", "several depots")
