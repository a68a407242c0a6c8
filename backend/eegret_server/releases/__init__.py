"""Releases: freezing a study's final reviews, and keeping their bundles."""
