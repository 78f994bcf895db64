"""Duties under a full labour agreement, with rides and staff cars."""
