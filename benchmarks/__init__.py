"""Eegret's recipes beside their peers, on the same inputs: `python -m benchmarks --help`."""
