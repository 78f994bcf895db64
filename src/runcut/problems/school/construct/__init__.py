"""First plans, and the insertion kernel that the search also repairs with."""
