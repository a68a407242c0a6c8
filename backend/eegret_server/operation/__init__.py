"""What those who run a server need: its jobs, workers and disk, and its housekeeping."""
