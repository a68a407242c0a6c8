"""Detectors of bad epochs, spans, cells and stretches."""
