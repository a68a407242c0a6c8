"""From one source to its folder of results."""

import hashlib
import shutil
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from eegret.batch.planning import Plan
from eegret.cleaning import clean
from eegret.decisions import MACHINE, Override
from eegret.errors import EegretError, OverrideError, ReadError, StopRuleWarning
from eegret.exports.decisions import DecisionsDocument, decisions_document
from eegret.exports.epochs import write_epochs
from eegret.exports.report import render_report
from eegret.findings import Finding
from eegret.measures import Measures, measure
from eegret.reading.intake import read
from eegret.reading.recording import Recording
from eegret.recipes import DEFAULT_RECIPE
from eegret.running import run
from eegret.runs import Run
from eegret.sites import SiteProfile
from eegret.storage import atomically

Progress = Callable[[str, float], None]


@dataclass(frozen=True)
class Request:
    plan: Plan
    folder: Path
    profile: SiteProfile
    """From the command line, which outranks the site's."""
    overrides: list[Override] | None = None
    force: bool = False


@dataclass(frozen=True)
class Result:
    measures: Measures
    findings: tuple[Finding, ...]
    stopped: bool
    """The stop rule held back `clean-epo.fif`. The report and the decisions show why."""


def write_results(request: Request, progress: Progress) -> Result:
    """Write `clean-epo.fif`, `report.html` and `decisions.json`, and keep the run in `run/`."""
    progress("Open the file", 0.0)
    plan = request.plan
    recording = read(
        [source.path for source in plan.sources],
        profile=plan.profile.under(request.profile),
        part=plan.task.part,
        bad_channels=plan.bad_channels,
    )
    run_folder, epochs_file = request.folder / "run", request.folder / "clean-epo.fif"
    _require_own_folder(request, recording)
    if request.overrides is None:
        _require_no_review(request.folder / "decisions.json")
    reuse = request.overrides is not None and run_folder.exists()
    result = _stored_run(request, recording) if reuse else _new_run(request, recording, progress)

    progress("Write the results", 0.9)
    cleaned = clean(result, request.overrides or ())
    measures = measure(cleaned)
    texts = {
        "decisions.json": decisions_document(cleaned, plan.about).model_dump_json(indent=1),
        "report.html": render_report(cleaned, measures, title=None, about=plan.about),
    }
    # Whoever gives overrides has looked at the recording, which is all that a stop rule asks.
    stops = [finding.message for finding in result.findings if finding.level == "stop"]
    stopped = bool(stops) and not (request.force or request.overrides)
    if stopped and epochs_file.exists():
        raise EegretError(f"{stops[0]} The earlier results stay. Add --force to replace them.")

    if not stopped:  # The epochs come first, since they alone can still be refused.
        write_epochs(cleaned, epochs_file)
    if not reuse:
        if run_folder.exists():
            shutil.rmtree(run_folder)
        result.save(run_folder)
        texts["run/origin"] = _origin(request.plan)
    for name, text in texts.items():
        with atomically(request.folder / name) as staged:
            staged.write_text(text, encoding="utf-8")
    return Result(measures, result.findings, stopped)


def _new_run(request: Request, recording: Recording, progress: Progress) -> Run:
    with warnings.catch_warnings(action="ignore", category=StopRuleWarning):
        return run(
            recording,
            request.plan.task.recipe or DEFAULT_RECIPE,
            progress=lambda doing, share: progress(doing, 0.9 * share),
            scratch=request.folder.parent,
        )


def _stored_run(request: Request, recording: Recording) -> Run:
    """Overrides name epochs and components by number, so they need the run that was reviewed."""
    stored = Run.load(request.folder / "run")
    if stored.source_sha256 != recording.sha256:
        differs = "another file, or with another --montage, --line-freq or --study"
    elif request.plan.task.recipe and request.plan.task.recipe != stored.recipe:
        differs = "this file with another recipe or other epochs"
    else:
        return stored
    raise OverrideError(
        f"The run in {request.folder} was made from {differs}, so these overrides may mean "
        "other things. Repeat the options of that run, or choose a new --out."
    )


def _require_own_folder(request: Request, recording: Recording) -> None:
    """Results are replaced by those of the same path or the same recording, and of no other."""
    origin = request.folder / "run" / "origin"
    if origin.parent.exists() and not (origin.parent / "run.json").exists():
        raise EegretError(f"{origin.parent} is not Eegret's. Move it, or choose another --out.")
    if not origin.exists() or origin.read_text() == _origin(request.plan):
        return
    try:
        same = Run.load(origin.parent).source_sha256 == recording.sha256
    except ReadError:
        same = False
    if not same:
        raise EegretError(
            f"{request.folder} holds the results of another file with this name. "
            "Choose another --out, or delete that folder."
        )


def _require_no_review(decisions_file: Path) -> None:
    try:
        decisions = DecisionsDocument.model_validate_json(decisions_file.read_bytes()).decisions
    except (FileNotFoundError, ValidationError):
        return
    if any(decision.by != MACHINE for decision in decisions):
        raise EegretError(
            f"{decisions_file.parent} holds a person's overrides, and was left as it is. Give "
            "them again with --overrides, or delete that folder to start afresh."
        )


def _origin(plan: Plan) -> str:
    """A hash, since results are shared and a path may hold a name."""
    return hashlib.sha256(bytes(plan.sources[0].shown.resolve())).hexdigest()
