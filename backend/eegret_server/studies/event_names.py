"""The events in a study's files, from which a person picks a task's conditions."""

from collections import Counter

from sqlalchemy.orm import joinedload, undefer

from eegret_server.accounts.callers import Caller
from eegret_server.schemas import Items
from eegret_server.sites.profiles import profile_for
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.models import StudyRow
from eegret_server.studies.schemas import EventName
from eegret_server.uploads.models import BatchRow, SourceRow


def list_event_names(store: Store, caller: Caller, study_id: str) -> Items[EventName]:
    """Sources keep their files' own names, so the list follows a profile without a new reading."""
    query = (
        visible(SourceRow, caller)
        .where(SourceRow.study_id == study_id, ~SourceRow.retired, SourceRow.events.is_not(None))
        .options(undefer(SourceRow.events), joinedload(SourceRow.batch).selectinload(BatchRow.site))
    )
    counts, sources = Counter[str](), Counter[str]()
    with store.read() as session:
        get_visible(session, StudyRow, study_id, caller)
        for source in session.scalars(query):
            renamed = profile_for(source.batch.site, [source]).event_names
            names = {old.casefold(): new for old, new in renamed.items()}
            own = Counter[str]()
            for name, count in (source.events or {}).items():
                own[names.get(name.casefold(), name)] += count
            counts.update(own)
            sources.update(own.keys())
    return Items(
        items=[
            EventName(name=name, count=counts[name], recordings=sources[name])
            for name in sorted(counts, key=lambda name: (-counts[name], name))
        ]
    )
