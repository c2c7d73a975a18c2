"""Checking a user's mesh, and making it fit for the solver."""
