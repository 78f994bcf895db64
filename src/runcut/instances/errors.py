"""The one error that bad input raises."""


class InputError(ValueError):
    """Bad input or usage. The message names the file, the row or key, and the cause."""
