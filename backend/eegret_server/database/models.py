from sqlalchemy.orm import Mapped, mapped_column

from eegret_server.database.columns import Base


class PairingRow(Base):
    """On PostgreSQL, the one row whose id the data directory's label has too."""

    __tablename__ = "pairing"

    id: Mapped[str] = mapped_column(primary_key=True)
