"""First duties for a `bdsp` file."""
