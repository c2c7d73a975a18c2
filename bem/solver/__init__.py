"""Assemble and solve the panel equations for bodies and chamber surfaces."""
