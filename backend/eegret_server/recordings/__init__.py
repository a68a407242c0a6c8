"""Recordings: what one task takes from its sources, and how its cleaning stands."""
