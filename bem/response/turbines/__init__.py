"""The aerodynamics of turbines, for the frequency and the time domain alike."""
