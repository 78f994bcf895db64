"""`problem: blocks`, and the blocks of the other bus problems."""
