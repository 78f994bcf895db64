"""Bus blocks: which bus runs which trips."""
