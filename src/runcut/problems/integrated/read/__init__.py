"""The config and the generator of the integrated problem."""
