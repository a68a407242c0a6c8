"""The pictures that tell what a run's steps did."""

from eegret.figures import artefacts, components, peeks, statistics
from eegret.figures.sketches import sketch_plate
from eegret.runs import Run
from eegret.wording import suggestion
from eegret_server.accounts.callers import Caller
from eegret_server.errors import InvalidError
from eegret_server.reviews.schemas import (
    ArtefactPlates,
    PeekChoice,
    PeekPlates,
    PeekStatistics,
    PeekWindow,
    Plate,
)
from eegret_server.reviews.service import read_review
from eegret_server.runs.service import open_run
from eegret_server.schemas import Items
from eegret_server.store import Store

_PAGE = 24
_MAX_COMPONENTS = 24
_MAX_SEGMENTS = 12


def list_sketches(store: Store, caller: Caller, run_id: str) -> Items[list[Plate]]:
    log = _run(store, caller, run_id).log
    return Items(items=[Plate.all(map(sketch_plate, entry.sketches)) for entry in log])


def get_peeks(store: Store, caller: Caller, run_id: str, choice: PeekChoice) -> PeekPlates:
    run = _run(store, caller, run_id)
    if not run.peeks:
        return PeekPlates(windows=[], pages=[], channels=[], components=[])
    first, last, sfreq = run.peeks[0], run.peeks[-1], run.base.sfreq
    n_channels = len(first.channels)
    size = -(-n_channels // -(-n_channels // _PAGE))
    pages = [slice(at, at + size) for at in range(0, n_channels, size)]
    if choice.window >= len(first.windows) or choice.page >= len(pages):
        raise InvalidError(
            f"This run has windows 0 to {len(first.windows) - 1}, and pages 0 to {len(pages) - 1}."
        )
    rows = pages[choice.page]
    return PeekPlates(
        windows=[
            PeekWindow(start=a / sfreq, stop=b / sfreq, rejected=peeks.rejected_share(last, n))
            for n, (a, b) in enumerate(first.windows)
        ],
        pages=[f"{first.channels[page][0]} to {first.channels[page][-1]}" for page in pages],
        channels=Plate.all(
            peeks.channel_plates(run, choice.window, rows, one_scale=choice.one_scale)
        ),
        components=Plate.all(peeks.component_plates(run, choice.window, most=_PAGE)),
    )


def get_statistics(
    store: Store, caller: Caller, run_id: str, channel: str | None
) -> PeekStatistics | None:
    measured = [peek for peek in _run(store, caller, run_id).peeks if peek.statistics]
    if not measured:
        return None
    names = [one.channel for one in measured[0].statistics]
    channel = channel or statistics.most_changed_channel(measured)
    if channel not in names:
        raise InvalidError(
            f"This run has no scalp channel {channel!r}.{suggestion(channel, names)}"
        )
    return PeekStatistics(
        channels=names,
        channel=channel,
        histograms=Plate.of(statistics.histogram_plate(measured, channel)),
        stages=Plate.of(statistics.stages_plate(measured)),
        tables=[statistics.statistics_table(peek) for peek in measured],
    )


def get_artefacts(store: Store, caller: Caller, run_id: str) -> ArtefactPlates:
    cleaned = read_review(store, caller, run_id).clean()
    blinks = artefacts.blink_plate(cleaned)
    return ArtefactPlates(
        blinks=Plate.of(blinks) if blinks else None,
        components=Plate.all(components.component_plates(cleaned, most=_MAX_COMPONENTS)),
        segments=Plate.all(artefacts.segment_plates(cleaned, most=_MAX_SEGMENTS)),
        n_segments=len(cleaned.rejected.spans),
    )


def _run(store: Store, caller: Caller, run_id: str) -> Run:
    return open_run(store, read_review(store, caller, run_id).run)
