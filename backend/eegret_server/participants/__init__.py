"""Participants' codes, and withdrawing a participant."""
