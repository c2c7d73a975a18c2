"""Files of sea states: scatter tables, buoy records and spectra."""
