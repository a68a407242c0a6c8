"""Growing a study by cloning a few recordings that were really cleaned, overridden and signed.

A clone has its original's signal, decisions and overrides. Its site, participant, date, quality
figures and reviewers are its own. Its rows of `decisions`, which no list reads, are left out.
"""

import os
import shutil
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from sqlalchemy import bindparam, insert, select
from sqlalchemy.orm import Session

from eegret.measures.rating import Cutoffs
from eegret.monitoring.digests import read_numbers
from eegret.monitoring.indicators import INDICATORS
from eegret_server.audit.models import Event
from eegret_server.database.columns import new_id, now
from eegret_server.database.tables import metadata
from eegret_server.jobs.models import JobRow
from eegret_server.recordings.models import RecordingRow, code_of
from eegret_server.recordings.status import lock_study, undated_id
from eegret_server.reviews.models import OverrideRow
from eegret_server.runs.models import DigestRow
from eegret_server.sessions.models import SessionRow
from eegret_server.sites.models import SiteRow
from eegret_server.store import Store
from eegret_server.studies.models import StudyRow
from eegret_server.uploads.models import UploadRow

N_SITES = 8
_AT_ONCE = 500
_PER_SESSION = 1000
_SPREAD = 0.3
# In the order of their foreign keys. That from a recording to its run is set afterwards.
_TABLES = (
    *("batches", "uploads", "sources", "participants", "recordings", "recording_sources", "runs"),
    *("digests", "jobs", "reviews", "overrides", "signatures", "assignments", "audit_entries"),
)


@dataclass(frozen=True)
class _Lot:
    """What has become of a recording."""

    seats: int = 0
    """In a session."""
    verdicts: tuple[str | None, ...] = ()
    """One for each review. None is unsigned."""


_LOTS = (
    *[_Lot()] * 5,
    *[_Lot(0, ("good",))] * 2,
    _Lot(0, (None,)),
    *[_Lot(1)] * 4,
    *[_Lot(1, ("good",))] * 4,
    _Lot(2),
    _Lot(2, ("ok",)),
    _Lot(2, ("good", "good")),
    _Lot(2, ("good", "bad")),
)


def grow(store: Store, study_id: str, size: int, reviewers: Mapping[str, str]) -> None:
    """Clone the study's signed originals until it has `size` recordings.

    `reviewers` has two names or more, by their ids.
    """
    while True:
        with store.write() as session:
            study = lock_study(session, study_id)
            if (missing := size - study.last_recording_number) <= 0:
                return
            cloner = _Cloner(store, session, study, reviewers)
            for _ in range(min(missing, _AT_ONCE)):
                cloner.clone()
            cloner.save()


class _Original:
    def __init__(self, session: Session, recording: RecordingRow) -> None:
        assert recording.run
        assert recording.final
        self.recording, self.run, self.signature = recording, recording.run, recording.final
        self.source, self.review = recording.sources[0], recording.final.review
        self.digest = session.get_one(DigestRow, self.run.id)
        self.upload_id, self.job_id, self.override_ids = (
            session.scalars(query).all()
            for query in (
                select(UploadRow.id).where(UploadRow.batch_id == self.source.batch_id),
                select(JobRow.id).where(JobRow.recording_id == recording.id),
                select(OverrideRow.id).where(OverrideRow.review_id == self.review.id),
            )
        )


class _Cloner:
    def __init__(
        self, store: Store, session: Session, study: StudyRow, reviewers: Mapping[str, str]
    ) -> None:
        self.store, self.session, self.study, self.reviewers = store, session, study, reviewers
        self.rng = np.random.default_rng(study.last_recording_number)
        self.rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.cutoffs = Cutoffs.model_validate(study.cutoffs)
        own = select(RecordingRow).where(RecordingRow.study_id == study.id)
        at_no_site = own.where(RecordingRow.site.has(SiteRow.name.is_(None)))
        self.originals = [_Original(session, one) for one in session.scalars(at_no_site)]
        self.site_ids = [self._named(SiteRow, f"Site {n + 1}") for n in range(N_SITES)]
        stretch = study.last_recording_number // _PER_SESSION + 1
        self.session_ids = {
            seats: self._named(
                SessionRow, f"{name} {stretch}", per_recording=seats, reviewer_ids=list(reviewers)
            )
            for seats, name in ((1, "Round"), (2, "Blind round"))
        }

    def clone(self) -> None:
        self.study.last_recording_number = number = self.study.last_recording_number + 1
        original = self.originals[self.rng.integers(len(self.originals))]
        site_id = self.site_ids[number // 2 % N_SITES]
        recording_id, run_id = undated_id(self.study), undated_id(self.study)
        self._copy(
            "recordings",
            original.recording.id,
            id=recording_id,
            number=number,
            site_id=site_id,
            run_id=None,
            change=self.study.last_change,
        )
        self._copy("jobs", original.job_id[0], id=new_id(), recording_id=recording_id)
        source_id = self._clone_source(original, number, site_id)
        self._add("recording_sources", recording_id=recording_id, position=0, source_id=source_id)
        self._clone_run(original, number, recording_id, run_id)
        self._log(None, Event.UPLOAD, number)

        lot = _LOTS[self.rng.integers(len(_LOTS))]
        team = self.rng.choice(list(self.reviewers), 2, replace=False).tolist()
        signed = [
            self._clone_review(original, number, recording_id, run_id, user_id, verdict)
            for user_id, verdict in zip(team, lot.verdicts, strict=False)
        ]
        if lot.seats:
            pair = signed if len(signed) == 2 else [None, None]
            self._add(
                "assignments",
                recording_id=recording_id,
                session_id=self.session_ids[lot.seats],
                created_at=self.study.created_at,
                first_id=team[0],
                second_id=team[1] if lot.seats == 2 else None,
                first_signature_id=pair[0],
                second_signature_id=pair[1],
            )

    def save(self) -> None:
        """The database copies the columns that stay the same, of which some are large."""
        self.session.flush()
        connection = self.session.connection()
        for name in filter(self.rows.get, _TABLES):
            table, rows = metadata.tables[name], self.rows[name]
            statement = insert(table)
            if "original" in rows[0]:
                values = (
                    bindparam(column.name, type_=column.type) if column.name in rows[0] else column
                    for column in table.columns
                )
                [key] = table.primary_key
                original = select(*values).where(key == bindparam("original"))
                statement = statement.from_select(list(table.columns), original)
            connection.execute(statement, rows)
        recordings = metadata.tables["recordings"]
        connection.execute(
            recordings.update().where(recordings.c.id == bindparam("own")),
            [{"own": run["recording_id"], "run_id": run["id"]} for run in self.rows["runs"]],
        )

    def _clone_source(self, original: _Original, number: int, site_id: str) -> str:
        """A participant has two visits."""
        batch_id, source_id, source = new_id(), new_id(), original.source
        person, visit = divmod(number, 2)
        path, key = f"sub-{person}_ses-{visit + 1}_raw.fif", str(person)
        self._copy("batches", source.batch_id, id=batch_id, site_id=site_id)
        self._copy("uploads", original.upload_id[0], id=new_id(), batch_id=batch_id, path=path)
        self._copy(
            "sources",
            source.id,
            id=source_id,
            batch_id=batch_id,
            path=path,
            signal_sha256=source_id,
            participant=key,
            participant_number=person,
            session=str(visit + 1),
        )
        if not visit or number == len(self.originals) + 1:
            self._add(
                "participants", study_id=self.study.id, number=person, site_id=site_id, key=key
            )
        folder = self.store.sources / batch_id
        folder.mkdir()
        os.link(self.store.sources / source.batch_id / source.path, folder / path)
        return source_id

    def _clone_run(self, original: _Original, number: int, recording_id: str, run_id: str) -> None:
        figures = {
            name: value and value * min(self._factor(), 1 if name == "time_kept" else np.inf)
            for name, value in original.run.figures.items()
        }
        self._copy(
            "runs",
            original.run.id,
            id=run_id,
            recording_id=recording_id,
            figures=figures,
            rating=self.cutoffs.overall(figures),
            close_calls=int(self.rng.poisson(3)),
        )
        numbers = read_numbers([original.digest.numbers]).copy()
        for name in INDICATORS:
            numbers[name] *= self._factor()
        uploaded = now() - timedelta(days=500) + timedelta(hours=number)
        self._copy(
            "digests",
            original.run.id,
            run_id=run_id,
            uploaded_s=int(uploaded.timestamp()),
            numbers=numbers.tobytes(),
        )
        runs = self.store.runs
        shutil.copytree(runs / original.run.id, runs / run_id, copy_function=os.link)

    def _clone_review(
        self,
        original: _Original,
        number: int,
        recording_id: str,
        run_id: str,
        user_id: str,
        verdict: str | None,
    ) -> str | None:
        """Returns the id of its signature."""
        review_id, by = new_id(), self.reviewers[user_id]
        own = {"run_id": run_id, "recording_id": recording_id, "user_id": user_id}
        self._copy("reviews", original.review.id, id=review_id, **own)
        for override_id in original.override_ids:
            self._copy("overrides", override_id, id=new_id(), review_id=review_id, user_id=user_id)
            self._log(by, Event.OVERRIDE, number)
        if not verdict:
            return None
        self._log(by, Event.SIGNATURE, number)
        own = {"id": new_id(), "review_id": review_id, "verdict": verdict}
        self._copy("signatures", original.signature.id, **own)
        return own["id"]

    def _log(self, by: str | None, event: Event, number: int) -> None:
        about = {"by": by, "event": event, "recording": code_of(number), "detail": "cloned"}
        self._add("audit_entries", study_id=self.study.id, **about)

    def _factor(self) -> float:
        return float(self.rng.lognormal(sigma=_SPREAD))

    def _named(self, table: type[SiteRow | SessionRow], name: str, **rest: object) -> str:
        """The id of the study's row of that name, which is made if need be."""
        query = select(table.id).where(table.study_id == self.study.id, table.name == name)
        if not (row_id := self.session.scalar(query)):
            row_id = new_id()
            self.session.add(table(id=row_id, study_id=self.study.id, name=name, **rest))
        return row_id

    def _add(self, table: str, **values: object) -> None:
        self.rows[table].append(values)

    def _copy(self, table: str, original: str, **changes: object) -> None:
        self._add(table, original=original, **changes)
