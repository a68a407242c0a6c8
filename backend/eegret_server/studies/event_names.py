"""The events in a study's files, from which a person picks a task's conditions."""

import json
from collections import Counter
from functools import cache

from sqlalchemy import Text, cast, func, select

from eegret.sites import SiteProfile
from eegret_server.accounts.callers import Caller
from eegret_server.schemas import Items
from eegret_server.sites.models import SiteRow
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.models import StudyRow
from eegret_server.studies.schemas import EventName
from eegret_server.uploads.models import BatchRow, SourceRow


def list_event_names(store: Store, caller: Caller, study_id: str) -> Items[EventName]:
    """Sources keep their files' own names, so the list follows a profile without a new reading."""
    # Many files have the same events, or none. JSON can be compared only as text.
    alike = BatchRow.site_id, cast(SourceRow.answers, Text), cast(SourceRow.events, Text)
    query = (
        visible(SourceRow, caller)
        .with_only_columns(*alike, func.count())
        .join(SourceRow.batch)
        .where(SourceRow.study_id == study_id, ~SourceRow.retired, SourceRow.events.is_not(None))
        .group_by(*alike)
    )
    with store.read() as session:
        get_visible(session, StudyRow, study_id, caller)
        rows = session.execute(query).all()
        sites = select(SiteRow.id, SiteRow.profile).where(SiteRow.study_id == study_id)
        profiles = dict(session.execute(sites).all())

    @cache
    def renaming(site_id: str, answers: str) -> dict[str, str]:
        profile = SiteProfile.model_validate(profiles[site_id])
        renamed = profile.under(SiteProfile.model_validate(json.loads(answers))).event_names
        return {old.casefold(): new for old, new in renamed.items()}

    counts, sources = Counter[str](), Counter[str]()
    for site_id, answers, events, n_sources in rows:
        names, own = renaming(site_id, answers), Counter[str]()
        for name, count in json.loads(events).items():
            own[names.get(name.casefold(), name)] += count
        for name, count in own.items():
            counts[name] += count * n_sources
            sources[name] += n_sources
    return Items(
        items=[
            EventName(name=name, count=counts[name], recordings=sources[name])
            for name in sorted(counts, key=lambda name: (-counts[name], name))
        ]
    )
