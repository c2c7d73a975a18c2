"""The case file, and what can be done with a case."""
