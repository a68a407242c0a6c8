"""Steps of a recipe, one a file. `catalogue` finds every file here by itself."""
