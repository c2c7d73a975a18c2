"""Meshes of the built-in shapes."""
