"""Connections, column types and migrations. Each feature keeps its own tables."""
