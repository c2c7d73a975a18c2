"""WAMIT's numeric files, which HAMS writes too."""
