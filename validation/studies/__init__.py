"""One module a study. Each has a docstring that gives its method, and a function `run` that yields findings."""
