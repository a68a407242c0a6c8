"""`DIR/summary/`: the batch's log, and its table of rejections."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from textwrap import indent

from eegret import __version__
from eegret.batch.folders import SUMMARY
from eegret.batch.receipts import Outcome, Receipt
from eegret.batch.requests import Failed, News, Request, Result, Working
from eegret.errors import EegretError
from eegret.spreadsheets import csv_lines
from eegret.storage import atomically

_ABOUT = ("participant", "site", "session", "task")
_FINDINGS = ("stage", "step", "kind", "count", "share", "warning")
_COLUMNS = ("recording", *_ABOUT, "recipe", *_FINDINGS, "outdated")
_LOGGED = re.compile(
    r"^\S+ \S+ (.+?): (?:(failed|needs input)|up to date|cleaned|stopped|exported)", re.MULTILINE
)


def log_file(out: Path) -> Path:
    return out / SUMMARY / "log.txt"


def logged(news: Iterable[News], out: Path) -> Iterator[News]:
    """The same news, with each recording's last added to the log as soon as it comes."""
    _append(out, f"Batch started, Eegret {__version__}")
    for request, state in news:
        if not isinstance(state, Working):
            _append(out, f"{request.folder.name}: {_entry(request, state)}")
        yield request, state


def log_failure(out: Path, details: str) -> None:
    """Of the summary. If not even the log can be written, the screen has to do."""
    with suppress(EegretError):
        _append(out, f"The summary was not written\n{indent(details.rstrip(), '    ')}")


def write_rejections(out: Path) -> None:
    """A row for each detector of each folder in `out`, whichever batch made it."""
    receipts = ((folder.name, Receipt.read(folder)) for folder in sorted(out.iterdir()))
    outdated = _outdated(out)
    rows = [
        [*row, outdated.get(name)]
        for name, receipt in receipts
        if receipt
        for row in _rejections(name, receipt.outcome)
    ]
    with (
        _writing(out / SUMMARY / "rejections.csv") as table,
        atomically(table) as staged,
        # Excel takes a file for UTF-8 only if it begins with the mark.
        staged.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        file.write(csv_lines([_COLUMNS, *rows]))


def _outdated(out: Path) -> dict[str, str]:
    """A remark for each folder whose last try, in whichever batch, left its older results."""
    with _writing(log_file(out)) as log:
        lasts = dict(_LOGGED.findall(log.read_text(encoding="utf-8", errors="replace")))
    return {
        name: f"From an earlier run. The last try {failure}: see log.txt."
        for name, failure in lasts.items()
        if failure
    }


def _rejections(name: str, outcome: Outcome) -> Iterator[list[object]]:
    who = [name, *(getattr(outcome.about, field) for field in _ABOUT), outcome.recipe]
    for entry in outcome.detectors:
        remarks = entry.warnings or [f"Skipped: {entry.skipped}."] * bool(entry.skipped)
        if marked := entry.marked:
            figures: list[object] = [marked.kind, marked.count, float(f"{marked.share:.4g}")]
        else:
            figures = [None] * 3
        if marked or remarks:
            yield [*who, entry.stage, entry.step, *figures, " ".join(remarks)]


def _entry(request: Request, state: Result | Failed) -> str:
    if isinstance(state, Result):
        if state.up_to_date:
            return "up to date"
        warnings = (f"\n    {f.message}" for f in state.outcome.findings if f.level != "info")
        stage = state.outcome.after_stage
        done = f"exported after the stage {stage}" if stage else "cleaned"
        return ("stopped" if state.outcome.stopped else done) + "".join(warnings)
    what = "needs input" if state.question else "failed"
    details = f"{request.plan.sources[0].shown}\n{state.message}\n{state.traceback}"
    return f"{what} {state.place}\n{indent(details.rstrip(), '    ')}"


def _append(out: Path, text: str) -> None:
    with _writing(log_file(out)) as log, log.open("ab") as file:
        line = f"{datetime.now().astimezone().isoformat(' ', 'seconds')} {text}\n"
        file.write(line.encode(errors="backslashreplace"))


@contextmanager
def _writing(path: Path) -> Iterator[Path]:
    try:
        path.parent.mkdir(exist_ok=True)
        yield path
    except OSError as error:
        raise EegretError(
            f"{path} cannot be written: {error.strerror}. Close it in other programs, check that "
            "--out has room, and run again."
        ) from None
