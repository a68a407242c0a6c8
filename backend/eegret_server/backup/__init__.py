"""Backups: a copy of the data directory with its rows as one SQLite file, and checksums."""
