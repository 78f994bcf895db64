"""Plans the charging of blocks that are already chosen. `planning.py` is the way in, and lists the steps."""
