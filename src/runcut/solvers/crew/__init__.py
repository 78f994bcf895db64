"""Duties and staff cars under a full labour agreement."""
