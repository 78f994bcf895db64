"""First blocks and duties."""
