"""The neighbourhoods of the duties of a `bdsp` file."""
