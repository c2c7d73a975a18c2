"""Accuracy studies and benchmarks. Run them with `python -m validation`."""
