"""What `eegret run` shows: bars while it works, and a line for each recording that stays."""

from collections.abc import Iterable
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn
from rich.text import Text

from eegret.batch.requests import End, Failed, News, Request, Result, Working
from eegret.batch.summary import log_file
from eegret.exports.stages import stage_file_name
from eegret.wording import counted


def show_progress(news: Iterable[News], *, total: int, out: Path) -> tuple[bool, list[End]]:
    """Follow a batch. Returns whether every recording was cleaned, and how each ended."""
    console = Console(soft_wrap=True, highlight=False, markup=False, emoji=False)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    bars: dict[Path, TaskID] = {}
    ends: list[End] = []
    n_up_to_date, unclean = 0, []
    stage = None
    told: set[str] = set()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as progress:
        for request, state in news:
            name = request.folder.name
            if request.folder not in bars:
                bars[request.folder] = progress.add_task(name, total=1)
            if isinstance(state, Working):
                doing = f"{name}: {state.doing:<36}"
                progress.update(bars[request.folder], description=doing, completed=state.share)
                continue
            progress.remove_task(bars[request.folder])
            ends.append((request, state))
            if isinstance(state, Failed) or state.outcome.stopped:
                unclean.append(str(request.plan.sources[0].shown))
            else:
                n_up_to_date += state.up_to_date
                stage = state.outcome.after_stage
            console.print(f"[{len(ends)}/{total}] {name}:", _outcome(request, state, told))

    console.print(
        f"Cleaned {total - len(unclean)} of {counted(total, 'recording')}"
        + f" up to the stage {stage}" * bool(stage)
        + f" into {out}"
        + f" ({n_up_to_date} up to date already)" * bool(n_up_to_date)
    )
    if unclean and total > 1:
        console.print("Not cleaned:", *unclean, sep="\n  ", style="red")
    if unclean:
        console.print(f"The log is {log_file(out)}")
    return not unclean, ends


def _outcome(request: Request, state: Result | Failed, told: set[str]) -> Text:
    """`told` are the warnings shown so far, which need not be spelt out for every recording."""
    if isinstance(state, Failed):
        if state.question:
            hint = _HOW_TO_ANSWER.get(state.question, "")
            return Text.assemble(("needs input. ", "bold yellow"), state.message, hint)
        return Text.assemble((f"failed {state.place}. ", "bold red"), state.message)
    outcome = state.outcome
    counts, rating, stopped = outcome.counts, outcome.rating, outcome.stopped
    if outcome.after_stage:
        verdict = (f"wrote {stage_file_name(outcome.after_stage)}", "")
    else:
        verdict = ("stopped", "bold red") if stopped else (f"rated {rating}", _STYLES[rating])
    if state.up_to_date:
        reviewed = " with a person's overrides" * state.reviewed
        verdict = (f"up to date{reviewed}" + f", rated {rating}" * (not outcome.after_stage), "")
    text = Text.assemble(
        verdict,
        f", kept {counts.channels.kept}/{counts.channels.total} channels, "
        f"{counts.epochs.kept}/{counts.epochs.total} epochs",
        f", {counts.components.kept}/{counts.components.total} components"
        * bool(counts.components.total),
        f", {counted(state.n_reused, 'step')} reused from the cache" * bool(state.n_reused),
    )
    warnings = [finding.message for finding in outcome.findings if finding.level != "info"]
    if state.up_to_date:
        text.append(f" ({counted(len(warnings), 'warning')} in the report)" * bool(warnings))
        return text
    if repeated := len(told.intersection(warnings)) * (not stopped):
        text.append(f" ({counted(repeated, 'warning')} as above)", style="yellow")
    for message in warnings:
        if stopped or message not in told:
            text.append(f"\n    {message}", style="yellow")
    told.update(warnings)
    if stopped:
        report = request.folder / "report.html"
        text.append(f"\n    See {report}, and add --force to write the epochs anyway.")
    return text


_HOW_TO_ANSWER = {
    "no_positions": " Use --montage; `eegret inspect` lists the caps that fit.",
    "implausible_scale": " State the site's `unit` in a --study file.",
}
_STYLES = {"good": "green", "ok": "yellow", "bad": "red"}
