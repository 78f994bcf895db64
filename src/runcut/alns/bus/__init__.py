"""The neighbourhoods of blocks and duties."""
