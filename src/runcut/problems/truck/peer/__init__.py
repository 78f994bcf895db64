"""PyVRP, run beside runcut in benchmarks."""
