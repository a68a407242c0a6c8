"""Reviews: one person's overrides on a run, and all that follows from them."""
