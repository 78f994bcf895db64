"""The C++ inner loops, and the budget that stops them. Internal."""
