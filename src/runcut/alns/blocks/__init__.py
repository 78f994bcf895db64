"""The operators that improve blocks."""
