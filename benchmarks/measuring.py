"""A process of its own that writes an input, or measures one method on it."""

import hashlib
import sys
import time
import warnings
from pathlib import Path

import mne
from pydantic import BaseModel

import eegret
from benchmarks import doubt, papers, physionet
from benchmarks.cases import CASES, PEER_NAMES, Case
from benchmarks.results import Measurement
from benchmarks.stopwatch import Stopwatch
from eegret.recipes import load_recipe
from eegret.simulation import Outcome, score


class Task(BaseModel):
    case: str
    input: str
    small: bool
    folder: Path
    method: str | None = None
    """None to write the input."""

    @property
    def recording(self) -> Path:
        return self.folder / "input-raw.fif"

    @property
    def answer(self) -> Path:
        return self.folder / "measurement.json"


def measure(task: Task, method: str) -> Measurement:
    """The truth is made only afterwards, so that it takes none of the method's memory."""
    case, watch, begun = CASES[task.case], Stopwatch(), time.monotonic()
    cleaned = None
    if method in PEER_NAMES:
        from benchmarks.peers import PEERS  # They would add to a recipe's memory.

        raw = mne.io.read_raw_fif(task.recording, preload=True)
        with watch.running():
            result = PEERS[method](raw, case.window_s)
    else:
        cleaned = _cleaned(task.recording, method, case, watch)
    measurement = Measurement(
        case=task.case,
        input=Path(task.input).stem,
        method=method,
        seconds=watch.seconds,
        cpu_seconds=watch.cpu_seconds,
        window=(begun, time.monotonic()),
    )
    if case.kind == "scaling":
        return measurement

    simulation = case.make(task.input, task.small)
    measurement.input_sha256 = hashlib.sha256(simulation.recorded.data).hexdigest()
    outcome = Outcome.of(cleaned) if cleaned else result.outcome
    if case.kind == "physionet":
        physionet.add_figures(measurement, simulation, outcome, cleaned)
        return measurement
    measurement.score = score(simulation, outcome)
    if cleaned and case.kind == "truth":
        measurement.calls = doubt.calls(cleaned, measurement.score)
    if cleaned and case.kind == "faster":
        papers.add_faster_figures(measurement, simulation, cleaned)
    if cleaned and case.kind == "ctap":
        papers.add_ctap_figures(measurement, simulation, cleaned)
    return measurement


def _cleaned(path: Path, method: str, case: Case, watch: Stopwatch) -> eegret.Cleaned:
    recipe = load_recipe(method)
    # Every method must cut the same epochs, or they could not be compared one by one.
    epochs = recipe.epochs.model_copy(update={"length_s": 2.0, "overlap_s": 0.0})
    recipe = recipe.model_copy(update={"epochs": epochs})
    if case.event and case.window_s:
        recipe = recipe.with_epochs([case.event], *case.window_s)
    # A long recording stays on disk. The others are in memory, as they are for the peers.
    source = path if case.kind == "scaling" else mne.io.read_raw_fif(path, preload=True)
    recording = eegret.read(source)
    with watch.running():
        cleaned = eegret.clean(eegret.run(recording, recipe, scratch=path.parent))
        if cleaned.kept_epochs.size:
            _ = cleaned.epochs  # They are computed only when asked for.
    return cleaned


def main() -> None:
    mne.set_log_level("error")
    warnings.simplefilter("ignore")
    task = Task.model_validate_json(sys.argv[1])
    if task.method is None:
        CASES[task.case].make(task.input, task.small).raw.save(task.recording)
    else:
        task.answer.write_text(measure(task, task.method).model_dump_json(), encoding="utf-8")


if __name__ == "__main__":
    main()
