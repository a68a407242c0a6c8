"""A study's live results: its cases, the job that summarises them, and the files."""
