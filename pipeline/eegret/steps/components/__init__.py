"""Decompositions, and detectors of bad components."""
