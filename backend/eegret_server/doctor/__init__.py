"""Checks of an installation. They change nothing."""
