"""Plans bus blocks and driver duties."""
