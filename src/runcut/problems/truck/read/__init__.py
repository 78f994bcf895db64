"""From a config and its files to the problem."""
