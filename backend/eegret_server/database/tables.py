"""All tables at once, so that their foreign keys resolve and Alembic sees every one."""

from importlib import import_module

from eegret_server.database.columns import Base

for feature in (
    "database",
    "accounts",
    "studies",
    "members",
    "audit",
    "recipes",
    "sites",
    "uploads",
    "recordings",
    "runs",
    "reviews",
    "sessions",
    "jobs",
    "tuning",
    "participants",
    "analyses",
    "groups",
    "results",
    "releases",
):
    import_module(f"eegret_server.{feature}.models")

metadata = Base.metadata
