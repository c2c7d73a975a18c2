"""The water's forces in the time domain."""
