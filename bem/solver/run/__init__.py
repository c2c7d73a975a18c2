"""Running any model over frequencies. Nothing here knows of panels."""
