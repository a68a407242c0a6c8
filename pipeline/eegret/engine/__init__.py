"""Carrying out a recipe: from a recording to a run."""
