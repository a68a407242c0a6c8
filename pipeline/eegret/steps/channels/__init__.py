"""Detectors of bad channels."""
