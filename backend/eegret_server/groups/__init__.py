"""Participants' groups, from a table that only coordinators see."""
