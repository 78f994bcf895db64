"""What is read back from a GTFS feed, and written for it: a copy with the new blocks, and TODS."""
