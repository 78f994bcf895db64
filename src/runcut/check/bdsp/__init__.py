"""The Austrian rules of a `bdsp` file."""
