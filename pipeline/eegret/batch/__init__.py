"""Cleaning many files into a folder, with no server."""
