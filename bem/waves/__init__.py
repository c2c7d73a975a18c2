"""Linear water waves: dispersion, incident waves, spectra and sea-state files."""
