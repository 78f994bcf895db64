"""One run of a solver: its budget, its best plan and bound, and the thread that watches and saves it."""
