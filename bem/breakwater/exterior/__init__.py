"""The sea outside a breakwater whose openings are closed."""
