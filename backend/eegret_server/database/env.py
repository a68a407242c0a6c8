"""Alembic's entry point. `migrating` supplies the connection and owns the transaction."""

from typing import Literal

from alembic import context
from sqlalchemy import Enum

from eegret_server.database.columns import UtcDateTime
from eegret_server.database.tables import metadata


def render_item(kind: str, item: object, _: object) -> str | Literal[False]:
    """Keep our own types out of migrations, which must not change when the code does."""
    if isinstance(item, UtcDateTime):
        return "sa.DateTime(timezone=True)"
    if isinstance(item, Enum):
        return f"sa.String({item.length})"
    return False


context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    render_as_batch=True,
    render_item=render_item,
    transactional_ddl=True,
)
context.run_migrations()
