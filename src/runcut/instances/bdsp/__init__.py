"""The `bdsp` format: legs to be shared out among drivers under Austrian rules."""
