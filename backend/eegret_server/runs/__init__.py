"""Runs: the frozen results of the machine."""
