"""The same under a full labour agreement."""
