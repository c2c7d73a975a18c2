"""The time domain: radiation memory and nonlinear machines."""
