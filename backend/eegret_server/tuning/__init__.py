"""Sweeps and rankings on a recording, which leave its status and its runs alone."""
