"""Going on from what a site has already sent. A client need only state its files' checksums."""

from collections.abc import Sequence
from contextlib import suppress

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret_server.store import Store
from eegret_server.uploads.files import has_lost, link_file
from eegret_server.uploads.models import BatchRow, UploadRow
from eegret_server.uploads.schemas import OfferedFile


def begun_batch(
    session: Session, user_id: str, site_id: str, replaces: str | None, files: Sequence[OfferedFile]
) -> BatchRow | None:
    """That person's last unfinished batch whose files are all offered again."""
    offered = {(file.path, file.size, file.sha256) for file in files if file.sha256}
    unfinished = select(BatchRow).where(
        BatchRow.finished_at.is_(None),
        BatchRow.user_id == user_id,
        BatchRow.site_id == site_id,
        BatchRow.replaces_id == replaces,
    )
    for batch in session.scalars(unfinished.order_by(BatchRow.id.desc())).all():
        held = {(one.path, one.size, one.stated_sha256) for one in uploads_of(session, batch)}
        if held and held <= offered:
            return batch
    return None


def link_known(store: Store, session: Session, site_id: str, uploads: Sequence[UploadRow]) -> None:
    """Complete the uploads whose content the site has sent before, so that it is not sent again."""
    stated = {upload.stated_sha256 for upload in uploads if upload.stated_sha256}
    whole = select(UploadRow).join(UploadRow.batch).where(UploadRow.sha256.in_(stated))
    known = {
        (earlier.sha256, earlier.size): earlier
        for earlier in session.scalars(whole.where(BatchRow.site_id == site_id))
        if not has_lost(store, earlier)  # A zip is removed once it is unpacked.
    }
    for upload in uploads:
        if upload.size and (original := known.get((upload.stated_sha256, upload.size))):
            with suppress(OSError):  # Not every file system has links.
                link_file(store, original, upload)
                upload.received, upload.sha256 = upload.size, original.sha256


def uploads_of(session: Session, batch: BatchRow) -> list[UploadRow]:
    rows = session.scalars(select(UploadRow).where(UploadRow.batch_id == batch.id))
    return sorted(rows, key=lambda row: row.path)
