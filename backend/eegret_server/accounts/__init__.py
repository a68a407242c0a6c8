"""People, their passwords, and the secrets that sign them in."""
