"""The model for the exact engine: its rows, pricer, cuts and branches."""
