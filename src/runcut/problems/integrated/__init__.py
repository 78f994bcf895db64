"""Bus blocks and driver duties, planned together."""
