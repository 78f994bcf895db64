"""The parameters of the search and of the exact engine, each declared once with its range."""

from runcut.instances.section import Section


class Search(Section):
    """The adaptive large neighbourhood search."""


class Exact(Section):
    """Column generation."""
