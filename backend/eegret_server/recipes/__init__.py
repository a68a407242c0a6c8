"""Recipes: the built-in ones and those of a study, tried on recordings and applied to tasks."""
