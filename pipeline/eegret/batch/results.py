"""From one source to its folder of results."""

import shutil
import warnings
from pathlib import Path

from pydantic import TypeAdapter

from eegret.batch.receipts import Outcome, Receipt, checksum, checksums
from eegret.batch.repeating import (
    EPOCHS,
    MEASURES,
    OVERRIDES,
    code_checksum,
    inputs_checksum,
    is_up_to_date,
    origin_checksum,
    protocol_checksum,
    require_nothing_lost,
    require_own_folder,
    source_checksums,
)
from eegret.batch.requests import Request, Result
from eegret.cleaning import Cleaned, clean
from eegret.decisions import Override
from eegret.engine.running import run
from eegret.errors import EegretError, OverrideError, StopRuleWarning
from eegret.exports.decisions import decisions_document, portable_overrides, read_overrides
from eegret.exports.epochs import write_epochs
from eegret.exports.report import render_report
from eegret.exports.stages import stage_file_name, write_stage
from eegret.inspection import describe
from eegret.measures import Measures, measure
from eegret.progress import Progress
from eegret.protocols import with_deviations
from eegret.reading.formats.fif_parts import later_parts
from eegret.reading.intake import read
from eegret.reading.recording import Recording
from eegret.recipes.keys import recipe_key
from eegret.runs import Run
from eegret.steps.catalogue import catalogue
from eegret.storage import atomically


def write_results(request: Request, progress: Progress) -> Result:
    """Write the signal, `report.html` and `decisions.json`, and keep the run in `run/`.

    A folder that is up to date is left alone.
    """
    progress("Open the file", 0.0)
    plan, folder = request.plan, request.folder
    earlier, sources = Receipt.read(folder), source_checksums(plan)
    if earlier and is_up_to_date(request, earlier, sources):
        if earlier.protocol != protocol_checksum(plan):
            return _check_again(request, earlier)
        return Result(earlier.outcome, up_to_date=True, reviewed=bool(earlier.overrides))
    recording = _read(request)
    require_own_folder(request, earlier, recording)
    require_nothing_lost(request, earlier)
    reused = _stored_run(request, recording)
    result, reuse = reused or _new_run(request, recording, progress), reused is not None

    progress("Write the results", 0.9)
    cleaned = clean(_checked(request, result, recording), request.overrides or ())
    measures = measure(cleaned, threads=1)
    outcome = _outcome(request, cleaned.run, measures)
    standing = portable_overrides(cleaned)
    texts = _texts(request, cleaned, measures)
    if standing:
        texts[OVERRIDES] = TypeAdapter(list[Override]).dump_json(standing, indent=1).decode()

    signal = _write_signal(request, cleaned, outcome)  # First, since it alone can still be refused.
    if not reuse:
        if (folder / "run").exists():
            shutil.rmtree(folder / "run")
        result.save(folder / "run")
    _write_texts(folder, texts)
    if not standing:
        (folder / OVERRIDES).unlink(missing_ok=True)

    stored = [file for file in (folder / "run").iterdir() if file.name != "receipt.json"]
    files = checksums(folder, {*signal, *stored, *(folder / name for name in texts)})
    exported = {file.name: files[file.name] for file in signal if outcome.after_stage}
    Receipt(
        origin=origin_checksum(plan),
        inputs=inputs_checksum(request, sources, result.recipe),
        code=(earlier.code if earlier else "") if reuse else code_checksum(result.recipe),
        protocol=protocol_checksum(plan),
        overrides=checksum(request.overrides) if standing else None,
        files=files,
        stage_files=(earlier.stage_files if earlier else {}) | exported,
        outcome=outcome,
    ).write(folder)
    n_reused = 0 if reuse else sum(entry.cached for entry in result.log)
    return Result(outcome, reviewed=bool(standing), n_reused=n_reused)


def _check_again(request: Request, earlier: Receipt) -> Result:
    """Only the protocol has changed, so the run, its overrides and the signal stay as they are."""
    folder = request.folder
    result = _checked(request, Run.load(folder / "run"), _read(request))
    cleaned = clean(result, read_overrides(folder / OVERRIDES) if earlier.overrides else ())
    texts = _texts(request, cleaned, measure(cleaned, threads=1))
    outcome = earlier.outcome.model_copy(update={"findings": result.findings})
    # Without their checksums, a cut from here on leaves the folder up to date but for the protocol.
    files = {name: written for name, written in earlier.files.items() if name not in texts}
    earlier.model_copy(update={"files": files, "protocol": ""}).write(folder)
    _write_texts(folder, texts)
    files |= checksums(folder, (folder / name for name in texts))
    changes = {"protocol": protocol_checksum(request.plan), "files": files, "outcome": outcome}
    earlier.model_copy(update=changes).write(folder)
    return Result(outcome, reviewed=bool(earlier.overrides), n_reused=len(result.log))


def _read(request: Request) -> Recording:
    plan = request.plan
    return read(
        [source.path for source in plan.sources],
        profile=plan.profile.under(request.profile),
        part=plan.task.part,
        bad_channels=plan.bad_channels,
    )


def _checked(request: Request, result: Run, recording: Recording) -> Run:
    if recording.handover:  # It may have been resampled, and brings its deviations along.
        return result
    return with_deviations(result, request.plan.task.protocol.deviations(describe(recording)))


def _texts(request: Request, cleaned: Cleaned, measures: Measures) -> dict[str, str]:
    about = request.plan.about
    return {
        "decisions.json": decisions_document(cleaned, about).model_dump_json(indent=1),
        "report.html": render_report(cleaned, measures, title=None, about=about),
        MEASURES: measures.model_dump_json(),
    }


def _write_texts(folder: Path, texts: dict[str, str]) -> None:
    for name, text in texts.items():
        with atomically(folder / name) as staged:
            staged.write_text(text, encoding="utf-8")


def _new_run(request: Request, recording: Recording, progress: Progress) -> Run:
    with warnings.catch_warnings(action="ignore", category=StopRuleWarning):
        return run(
            recording,
            request.whole_recipe,
            overrides=request.imposed,
            from_stage=request.from_stage,
            until_stage=request.until_stage,
            cache=request.cache,
            progress=lambda doing, share: progress(doing, 0.9 * share),
            scratch=request.folder.parent,
        )


def _stored_run(request: Request, recording: Recording) -> Run | None:
    """Overrides name epochs and components by number, so they need the run that was reviewed."""
    if request.overrides is None or not (request.folder / "run").exists():
        return None
    stored = Run.load(request.folder / "run")
    has_stages = request.from_stage or request.until_stage or stored.recipe.unfinished
    is_other_recipe = recipe_key(request.recipe) != recipe_key(stored.recipe)
    if stored.source_sha256 != recording.sha256:
        differs = "another file, or with another --montage, --line-freq or --study"
    elif (request.plan.task.recipe or has_stages) and is_other_recipe:
        differs = "this file with another recipe or other epochs, or over other stages"
    else:
        return stored if request.imposed in ((), stored.imposed) else None
    raise OverrideError(
        f"The run in {request.folder} was made from {differs}, so these overrides may mean "
        "other things. Repeat the options of that run, or choose a new --out."
    )


def _outcome(request: Request, result: Run, measures: Measures) -> Outcome:
    recipe = result.recipe
    has_stop = any(finding.level == "stop" for finding in result.findings)
    detectors = {name for name, step in catalogue().items() if step.kind == "detect"}
    return Outcome(
        about=request.plan.about,
        recipe=recipe.name,
        after_stage=recipe.stages[-1] if recipe.unfinished else None,
        # Whoever gives overrides has looked at the recording, which is all that a stop rule asks.
        stopped=has_stop and not (request.force or request.overrides or recipe.unfinished),
        rating=measures.rating,
        counts=measures.counts,
        findings=result.findings,
        detectors=[
            entry.model_copy(update={"sketches": ()})
            for entry in result.log
            if entry.marked or entry.step in detectors
        ],
    )


def _write_signal(request: Request, cleaned: Cleaned, outcome: Outcome) -> list[Path]:
    """The files that now hold it. MNE splits one of over 2 GB."""
    file = request.folder / EPOCHS
    if outcome.stopped:
        if file.exists():
            stop = next(finding for finding in outcome.findings if finding.level == "stop")
            raise EegretError(
                f"{stop.message} The earlier results stay. Add --force to replace them."
            )
        return []
    if outcome.after_stage:
        finished = [*later_parts(file), file] if file.exists() else []
        file = request.folder / stage_file_name(outcome.after_stage)
        write_stage(cleaned, file, request.whole_recipe, request.plan.about)
        for old in finished:  # They would pass for the result of the decisions that follow.
            old.unlink()
    else:
        write_epochs(cleaned, file)
    return [file, *later_parts(file)]
