"""A package, so that the browser and its server end when these tests do."""
