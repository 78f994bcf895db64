"""The search parameters of school bus routing."""

from runcut.instances.settings import Search


class SchoolSearch(Search):
    """The search for stops and routes."""
