"""A study at a glance: its counts, its sites side by side, and what is flagged."""
