"""Watching the sites of a study: what is kept of each run, and what is flagged."""
