"""Fields of displacement, which are the shapes of generalised modes."""
