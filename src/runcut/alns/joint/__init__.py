"""The neighbourhood that plans blocks and duties together."""
