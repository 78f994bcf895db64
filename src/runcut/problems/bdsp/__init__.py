"""Driver duties for the benchmark format `bdsp`, which has rules of its own."""
