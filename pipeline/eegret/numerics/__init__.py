"""Numerical routines: arrays in, arrays out. Signals are channels by samples."""
