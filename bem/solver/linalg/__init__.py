"""Storing and solving the panel equations: dense, or as an H-matrix."""
