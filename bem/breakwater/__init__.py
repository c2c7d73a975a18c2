"""The sea outside a breakwater, the inside of a chamber, and their coupling at the opening."""
