"""The end of `eegret run`: the summary, and what the screen says of it."""

import traceback
from collections.abc import Iterator, Sequence
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from eegret.batch.folders import SUMMARY
from eegret.batch.ledger import record
from eegret.batch.requests import End
from eegret.batch.study import SummaryPlan
from eegret.batch.summarising import summarise
from eegret.batch.summary import log_failure, log_file, write_rejections
from eegret.errors import EegretError
from eegret.summaries import SummaryDocument
from eegret.wording import counted


def finish(
    out: Path, ends: Sequence[End], plan: SummaryPlan | None, *, with_summary: bool, debug: bool
) -> bool:
    """Tell whether all that was asked for is written. No failure here touches a recording."""
    console = Console(soft_wrap=True, highlight=False, markup=False, emoji=False)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    try:
        record(out, ends, plan)
        write_rejections(out)
        if not with_summary:
            return True
        with Progress(
            *columns, console=console, transient=True, disable=not console.is_terminal
        ) as progress:
            bar = progress.add_task("Summary", total=1)
            document = summarise(
                out,
                lambda doing, share: progress.update(
                    bar, description=f"Summary: {doing:<36}", completed=share
                ),
            )
    except Exception as error:
        log_failure(out, traceback.format_exc())
        cause = str(error) if isinstance(error, EegretError) else f"{error!r}. See {log_file(out)}."
        console.print(f"The summary was not written: {cause}", style="red")
        console.print("The recordings' results stand, and running again does not redo them.")
        if debug:
            raise
        return False

    flow = document.flow
    console.print(
        f"Summarised {flow.analysed} of {counted(flow.total, 'recording')} in "
        f"{out / SUMMARY / 'report.html'}"
    )
    for warning in _warnings(document):
        console.print(f"    {warning}", style="yellow")
    return document.has_defaults or not any(one.problem for one in document.analyses)


def _warnings(document: SummaryDocument) -> Iterator[str]:
    """Nobody asked for the default analyses, so their remarks are left to the report."""
    yield from (note.message for note in document.notes if note.level != "info")
    for one in document.absent:
        if one.status == "unreadable":
            yield f"{one.recording} is left out. {one.problem}"
    for outcome in document.analyses:
        name = outcome.analysis.name
        if outcome.problem:
            yield f"{name} could not be computed. {outcome.problem}"
        for note in outcome.result.notes if outcome.result else ():
            is_wanted = not document.has_defaults or note.code == "override_unused"
            if note.level != "info" and is_wanted:
                yield f"{name}: {note.message}"
