"""The machines that can be simulated."""
