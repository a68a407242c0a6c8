"""A study's analyses, and the overrides of whom each includes."""
