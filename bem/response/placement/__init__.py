"""Where a breakwater's chambers may go, and the search for the best layout."""
