"""The key from the codes in results and exports to what they stand for."""

from eegret_server.accounts.callers import Caller
from eegret_server.attachments import csv_file
from eegret_server.audit.entries import record
from eegret_server.audit.models import Event
from eegret_server.participants.codes import participant_code, session_codes
from eegret_server.recordings.queries import recordings_of
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow

_COLUMNS = "recording", "participant", "site", "session", "task", "participant_id", "session_id"


def export_key(store: Store, caller: Caller, study_id: str) -> str:
    """The text of a CSV file. It has retired recordings too, which a release may hold."""
    with store.write() as session:
        study = get_visible(session, StudyRow, study_id, caller)
        record(session, caller.name, Event.DOWNLOAD, study.id, "key.csv")
        session_code = session_codes(session, study)
        rows = []
        for one in recordings_of(session, study):
            participant, label = one.identity("participant"), one.identity("session")
            codes = one.code, participant_code(one), one.site.name, session_code(label)
            rows.append((*codes, one.task.name, participant, label))
    return csv_file([_COLUMNS, *rows])
