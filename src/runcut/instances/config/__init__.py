"""Configs: reading YAML, merging overrides, validating sections, and the settings of the two engines."""
