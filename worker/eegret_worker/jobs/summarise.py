"""Compute a study's analyses, and write its tables, figures, methods and report."""

from pathlib import Path

from eegret.summaries import write_summary
from eegret_server.jobs.service import Attempt
from eegret_server.results.computing import final_measures, publish_summary, summarising
from eegret_server.store import Store
from eegret_worker.progress import reporter


def perform(store: Store, attempt: Attempt, scratch: Path) -> None:
    with summarising(store, attempt) as (study, cache):
        standings = {one.facts.recording: one for one in study.basis.standings.cleaned}
        write_summary(
            study.cases,
            study.basis.analyses,
            scratch / "summary",
            title=study.basis.title,
            overrides=study.inclusions(),
            absent=study.absent,
            notes=study.notes,
            measures_of=lambda case: final_measures(store, standings[case.facts.recording]),
            work=cache,
            progress=reporter(store, attempt),
        )
        publish_summary(store, attempt, scratch / "summary")
