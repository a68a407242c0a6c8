"""Studies, their members, sites and tasks."""
