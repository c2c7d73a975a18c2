"""The boundary integral equation, with its lid and its planes of symmetry."""
