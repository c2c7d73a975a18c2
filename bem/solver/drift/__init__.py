"""Mean drift on each body, from the flux of momentum through a control surface round it."""
