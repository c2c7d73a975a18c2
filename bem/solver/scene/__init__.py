"""Bodies and chambers in the water together."""
