"""Many runs at once: tuning, sweeps, seeds and benchmark sets, on this machine or a cluster. Internal."""
