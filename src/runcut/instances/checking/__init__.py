"""What a check reports, and the part of a check that is the same for every problem."""
