"""Two runs of one recording."""

from eegret.comparing import compare
from eegret.figures.comparison import comparison_figures
from eegret_server.accounts.callers import Caller
from eegret_server.comparisons.schemas import RunComparison
from eegret_server.errors import InvalidError
from eegret_server.recordings.models import RecordingRow
from eegret_server.reviews.schemas import Figure
from eegret_server.reviews.service import read_review
from eegret_server.reviews.views import measures_of
from eegret_server.store import Store
from eegret_server.studies.access import get_visible


def compare_runs(store: Store, caller: Caller, recording_id: str, a: str, b: str) -> RunComparison:
    with store.read() as session:
        code = get_visible(session, RecordingRow, recording_id, caller).code
    in_a, in_b = (read_review(store, caller, run_id) for run_id in (a, b))
    for letter, review in (("A", in_a), ("B", in_b)):
        if review.run.recording_id != recording_id:
            raise InvalidError(f"Run {letter} is of another recording. Choose two runs of {code}.")
    figures = comparison_figures(measures_of(in_a), measures_of(in_b))
    return RunComparison(
        **dict(compare(in_a.clean(), in_b.clean())),
        charts={name: Figure.of(figure) for name, figure in figures.items()},
    )
