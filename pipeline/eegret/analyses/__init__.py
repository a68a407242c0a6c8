"""From the cleaned recordings of a study to its results."""
