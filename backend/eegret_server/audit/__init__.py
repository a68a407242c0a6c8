"""The log of who did what. Entries are only ever added."""
