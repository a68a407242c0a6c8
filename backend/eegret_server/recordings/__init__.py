"""Recordings: what one task takes from one source, and how its cleaning stands."""
