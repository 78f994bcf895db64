"""Brute force for tiny instances, written from the rules alone, to test the solvers against."""
