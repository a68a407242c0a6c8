"""Releases: a study's final reviews in one bundle, which can be checked against its sources."""
