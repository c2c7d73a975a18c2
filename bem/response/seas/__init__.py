"""The response to irregular seas."""
