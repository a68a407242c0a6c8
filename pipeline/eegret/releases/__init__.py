"""Releases: a study's final reviews in one bundle, which can be checked against its sources."""

TOLERANCE_UV = 0.01
"""Far below an amplifier's noise, and far above what rounding to float32 leaves."""
