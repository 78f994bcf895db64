"""Many runs at once: benchmark sets, and the record and processes that they need. Internal."""
