"""The mean load of the waves on the bodies, and what it does to their moorings."""
