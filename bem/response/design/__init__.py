"""Choosing a caisson's dimensions, its turbine's size and its position, for the most power."""
