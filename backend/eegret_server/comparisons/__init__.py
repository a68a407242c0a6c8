"""Comparisons: two runs of a recording, and two recipes across a study."""
