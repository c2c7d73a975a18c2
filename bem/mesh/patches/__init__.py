"""Curved patches that carry a polynomial potential: from shapes and from files, graded, and with their nodes."""
