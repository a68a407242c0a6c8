"""What `eegret run` shows: bars while it works, and a line for each recording that stays."""

from collections.abc import Iterable
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn
from rich.text import Text

from eegret.batch.processes import Failed, Working
from eegret.batch.results import Request, Result
from eegret.wording import counted


def show_progress(
    news: Iterable[tuple[Request, Working | Result | Failed]], *, total: int, out: Path
) -> bool:
    """Follow a batch to its end, and tell whether every recording was cleaned."""
    console = Console(soft_wrap=True, highlight=False, markup=False, emoji=False)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    bars: dict[Path, TaskID] = {}
    n_done, unclean = 0, []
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
            n_done += 1
            if isinstance(state, Failed) or state.stopped:
                unclean.append(str(request.plan.sources[0].shown))
            console.print(f"[{n_done}/{total}] {name}:", _outcome(request, state, told))

    console.print(f"Cleaned {total - len(unclean)} of {counted(total, 'recording')} into {out}")
    if unclean and total > 1:
        console.print("Not cleaned:", *unclean, sep="\n  ", style="red")
    return not unclean


def _outcome(request: Request, state: Result | Failed, told: set[str]) -> Text:
    """`told` are the warnings shown so far, which need not be spelt out for every recording."""
    if isinstance(state, Failed):
        if state.question:
            hint = _HOW_TO_ANSWER.get(state.question, "")
            return Text.assemble(("needs input. ", "bold yellow"), state.message, hint)
        return Text.assemble(("failed. ", "bold red"), state.message)
    counts, rating = state.measures.counts, state.measures.rating
    text = Text.assemble(
        ("stopped", "bold red") if state.stopped else (f"rated {rating}", _STYLES[rating]),
        f", kept {counts.channels.kept}/{counts.channels.total} channels, "
        f"{counts.epochs.kept}/{counts.epochs.total} epochs, "
        f"{counts.components.kept}/{counts.components.total} components",
    )
    warnings = [finding.message for finding in state.findings if finding.level != "info"]
    if repeated := len(told.intersection(warnings)) * (not state.stopped):
        text.append(f" ({counted(repeated, 'warning')} as above)", style="yellow")
    for message in warnings:
        if state.stopped or message not in told:
            text.append(f"\n    {message}", style="yellow")
    told.update(warnings)
    if state.stopped:
        report = request.folder / "report.html"
        text.append(f"\n    See {report}, and add --force to write the epochs anyway.")
    return text


_HOW_TO_ANSWER = {
    "no_positions": " Use --montage; `eegret inspect` lists the caps that fit.",
    "implausible_scale": " State the site's `unit` in a --study file.",
}
_STYLES = {"good": "green", "ok": "yellow", "bad": "red"}
