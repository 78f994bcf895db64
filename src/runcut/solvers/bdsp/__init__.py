"""`problem: duties`, on a `bdsp` file."""
