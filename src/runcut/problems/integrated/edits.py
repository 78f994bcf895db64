"""Reads an integrated plan back from its edited tables, which are those of `duties`."""

from runcut.problems.duties.edits import EDITS

__all__ = ["EDITS"]
