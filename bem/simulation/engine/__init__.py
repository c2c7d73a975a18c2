"""Cummins's equations with machines, and their integration."""
