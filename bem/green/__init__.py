"""The free-surface Green function."""
