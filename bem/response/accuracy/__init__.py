"""The errors that a database's own leave in a response."""
