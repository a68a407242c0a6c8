"""Whether a folder's results still stand, and what in it must not be replaced."""

from pathlib import Path

from pydantic import ValidationError

from eegret.batch.planning import Plan
from eegret.batch.receipts import Receipt, checksum, file_checksum
from eegret.batch.requests import Request
from eegret.caching import code_fingerprint
from eegret.decisions import MACHINE
from eegret.engine.checkpoints import step_identity
from eegret.errors import EegretError, ReadError
from eegret.exports.decisions import DecisionsDocument
from eegret.exports.stages import is_whole, stage_file_name
from eegret.reading.formats.companions import source_files
from eegret.reading.recording import Recording
from eegret.recipes.keys import abridged
from eegret.recipes.recipe import Recipe
from eegret.runs import Run
from eegret.steps.building import build_steps
from eegret.values import lasting_sha256, parse_stored

EPOCHS = "clean-epo.fif"
OVERRIDES = "run/overrides.json"
MEASURES = "run/measures.json"


def source_checksums(plan: Plan) -> list[list[str | None]]:
    """By content, since copying or unpacking a file changes its date."""
    return [[file_checksum(f) for f in source_files(source.path)] for source in plan.sources]


def inputs_checksum(request: Request, sources: list[list[str | None]], recipe: Recipe) -> str:
    plan = request.plan
    profile = plan.profile.under(request.profile)
    # A signal after a stage holds the later stages too, and its deviations.
    later = (abridged(request.whole_recipe), plan.task.protocol) if recipe.unfinished else ()
    values = (abridged(recipe), *later, profile, plan.task.part, plan.about)
    return lasting_sha256(sources, plan.bad_channels, list(profile.positions or ()), values)


def code_checksum(recipe: Recipe) -> str:
    return checksum(code_fingerprint(), [step_identity(s) for s in build_steps(recipe.steps)])


def protocol_checksum(plan: Plan) -> str:
    return lasting_sha256(plan.task.protocol)


def origin_checksum(plan: Plan) -> str:
    return checksum(bytes(plan.sources[0].shown.resolve()))


def is_up_to_date(request: Request, receipt: Receipt, sources: list[list[str | None]]) -> bool:
    recipe, folder = request.recipe, request.folder
    if request.overrides is not None:
        stands = not request.overwrite and receipt.overrides == checksum(request.overrides)
    else:  # A review outlives an upgrade, since a new run could not take it over.
        is_fresh = not request.overwrite and receipt.code == code_checksum(recipe)
        stands = is_fresh or receipt.overrides is not None
    return (
        stands
        and not receipt.outcome.stopped
        and receipt.inputs == inputs_checksum(request, sources, recipe)
        and all(
            file_checksum(folder / name) == written
            or (name in receipt.stage_files and not request.overwrite and is_whole(folder / name))
            for name, written in receipt.files.items()
        )
    )


def require_own_folder(request: Request, receipt: Receipt | None, recording: Recording) -> None:
    """Results are replaced by those of the same path or the same recording, and of no other."""
    run_folder = request.folder / "run"
    if (
        recording.handover
        and request.plan.sources[0].path.resolve().parent == request.folder.resolve()
    ):
        raise EegretError(f"{request.folder} holds the earlier stages. Choose another --out.")
    ours = ("run.json", "receipt.json", "base.npy")
    if run_folder.exists() and not any((run_folder / name).exists() for name in ours):
        raise EegretError(f"{run_folder} is not Eegret's. Move it, or choose another --out.")
    if receipt is None or receipt.origin == origin_checksum(request.plan):
        return
    try:
        same = Run.load(run_folder).source_sha256 == recording.sha256
    except ReadError:
        same = False
    if not same:
        raise EegretError(
            f"{request.folder} holds the results of another file with this name. "
            "Choose another --out, or delete that folder."
        )


def require_nothing_lost(request: Request, receipt: Receipt | None) -> None:
    folder = request.folder
    if request.overrides is None and _is_reviewed(folder):
        kept = f", which {OVERRIDES} has" * (folder / OVERRIDES).exists()
        raise EegretError(
            f"{folder} holds a person's overrides{kept}, and was left as it is. Give them again "
            "with --overrides, or delete that folder to start afresh."
        )
    if request.overwrite or request.until_stage is None:
        return
    if (folder / EPOCHS).exists():
        raise EegretError(
            f"{folder} holds finished results, and was left as it is. Choose another --out, or "
            "add --overwrite to delete them."
        )
    file = folder / stage_file_name(request.recipe.stages[-1])
    written = receipt.stage_files.get(file.name) if receipt else None
    if file.exists() and file_checksum(file) != written and is_whole(file):
        raise EegretError(
            f"{file} may have been edited since Eegret wrote it, and was left as it is. Move it, "
            "or add --overwrite to replace it."
        )


def _is_reviewed(folder: Path) -> bool:
    if (folder / OVERRIDES).exists():
        return True
    file = folder / "decisions.json"
    try:
        document = parse_stored(DecisionsDocument, file.read_bytes(), name=str(file))
    except (FileNotFoundError, ValidationError):
        return False
    return any(decision.by != MACHINE for decision in document.decisions)
