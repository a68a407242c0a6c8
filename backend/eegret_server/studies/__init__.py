"""Studies, their members and tasks."""
