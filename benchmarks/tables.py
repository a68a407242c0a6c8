"""The results as Markdown."""

from collections import defaultdict
from collections.abc import Iterator

from benchmarks import doubt, papers
from benchmarks.cases import CASES
from benchmarks.markdown import counted, number, percent, table
from benchmarks.physionet import FEWEST_BLINKS
from benchmarks.results import Measurement, Results, decibels, figure, mean, pooled
from benchmarks.targets import targets_table
from eegret.recipes import builtin_files
from eegret.simulation import Share

_SHARES = [
    "bad_channels_found",
    "good_channels_kept",
    "bad_epochs_found",
    "good_epochs_kept",
    "epochs_kept",
]
_COSTS = ["Time, s", "CPU, s", "Memory, MB"]
_PAPER_LIMIT_S = 60


def tables(results: Results, subject: str) -> str:
    return "\n\n".join(_sections(results, subject)) + "\n"


def _sections(results: Results, subject: str) -> Iterator[str]:
    yield "# Benchmark"
    if results.small:
        yield "**These are shortened inputs, which only show that the benchmark runs.**"
    yield from ("## Targets", targets_table(results, subject))
    for name, case in CASES.items():
        if case.kind == "truth" and results.of(name):
            yield from (f"## {case.title}", *_against_truth(results, name))
            yield from _cautions(results, name)
    if any(one.calls for one in results.measurements):
        yield from ("## Doubt", *_doubt(results))
    for title, kind, make in [
        ("PhysioNet", "physionet", _physionet),
        ("Length", "scaling", _scaling),
        ("FASTER's protocol", "faster", _faster),
        ("CTAP's protocol", "ctap", _ctap),
    ]:
        names = [name for name, case in CASES.items() if case.kind == kind and results.of(name)]
        if names:
            yield from (f"## {title}", *make(results, names), *_cautions(results, *names))
    if results.of("64"):
        yield from ("## Speed on 64 channels, 5 minutes, 256 Hz", _speed(results))
        yield from _cautions(results, "64")
    if failed := [[*one.key, one.error] for one in results.measurements if one.error]:
        yield from ("## Failures", table(["Case", "Input", "Method", "Error"], failed))
    yield from ("## Runs", _runs(results))


def _against_truth(results: Results, case: str) -> Iterator[str]:
    shared: dict[str, set[int]] = {}
    for one in results.of(case):
        if one.score and one.score.kept:
            shared[one.input] = shared.get(one.input, set(one.score.kept)) & set(one.score.kept)
    is_erp, rows = CASES[case].event is not None, []
    for method in sorted(results.methods(case), key=lambda m: -mean(decibels(results.of(case, m)))):
        own = results.of(case, method)
        scores = {one.input: one.score for one in own if one.score}
        each = decibels(own)
        on_shared = (s.signal_to_error_db(shared.get(seed, ())) for seed, s in scores.items())
        errors = [s.erp_amplitude_error for s in scores.values()]
        rows.append(
            [
                method,
                str(len(own)),
                f"{number(mean(each))} ({number(min(each))} to {number(max(each))})",
                number(mean(on_shared)),
                *(percent(pooled(own, name).value) for name in _SHARES),
                *[percent(mean(errors)), percent(mean(e and abs(e) for e in errors))] * is_erp,
                *_costs(own),
            ]
        )
    header = ["Method", "Seeds", "Signal to error, dB", "On shared epochs, dB"]
    header += [name.replace("_", " ").capitalize() for name in _SHARES]
    yield table([*header, *["ERP error", "Its size"] * is_erp, *_COSTS], rows)
    yield (
        "Means over seeds, with the range. Shares are pooled. Every method kept the shared epochs, "
        f"{number(mean(map(len, shared.values())), 0)} a seed."
    )


def _doubt(results: Results) -> Iterator[str]:
    recordings = defaultdict(list)
    for one in results.measurements:
        if one.calls:
            recordings[one.method].append(one.calls)
    rows = []
    for method, own in sorted(recordings.items()):
        for kinds in (["channel", "epoch"], ["channel"], ["epoch"]):
            lists = [[call for call in calls if call.kind in kinds] for calls in own]
            every = [call for calls in lists for call in calls]
            rows.append(
                [
                    method,
                    " and ".join(f"{kind}s" for kind in kinds),
                    *(counted(doubt.wrong_at(level, every)) for level in doubt.LEVELS),
                    counted(sum(map(doubt.wrong_at_the_top, lists), Share())),
                    number(doubt.ranking(every), 3),
                ]
            )
    header = ["Method", "Verdicts on", *(f"Wrong at doubt {level}" for level in doubt.LEVELS)]
    yield table([*header, f"Of the wrong, in a recording's top {doubt.TOP}", "ROC area"], rows)
    yield "Pooled over all the simulated cases above."


def _physionet(results: Results, _cases: list[str]) -> Iterator[str]:
    rows = []
    for method in results.methods("physionet"):
        own = results.of("physionet", method)
        rows.append(
            [
                method,
                str(len(own)),
                *(number(figure(own, name), 3) for name in ("blink_slope", "blink_slope_size")),
                percent(pooled(own, "blink_epochs_kept").value),
                counted(pooled(own, "front_rejected")),
                number(figure(own, "front_repairs")),
                percent(figure(own, "alpha_kept")),
                *(
                    percent(pooled(own, name).value)
                    for name in ("channels_rejected", "epochs_kept")
                ),
                *_costs(own),
            ]
        )
    header = ["Method", "Files", "Blink slope", "Its size", "Epochs kept there"]
    header += ["Fp1 or Fp2 rejected", "Their cells and stretches repaired, a file"]
    yield table([*header, "Alpha kept", "Channels rejected", "Epochs kept", *_COSTS], rows)
    blinks = {one.input: one.figures["blinks"] for one in results.of("physionet")}
    many = [f"{name} ({n:g})" for name, n in sorted(blinks.items()) if n >= FEWEST_BLINKS]
    yield f"Files with {FEWEST_BLINKS} or more blinks: {', '.join(many) or 'none'}."


def _scaling(results: Results, cases: list[str]) -> Iterator[str]:
    rows = [
        [CASES[case].title, method, *_costs(results.of(case, method))]
        for case in cases
        for method in results.methods(case)
    ]
    yield table(["Recording", "Method", *_COSTS], rows)


def _faster(results: Results, _cases: list[str]) -> Iterator[str]:
    names = ["bad_channels_found", "good_channels_kept", "shifts_found", "unshifted_kept"]
    rows = []
    for (method, cap), published in papers.FASTER_PUBLISHED.items():
        if own := results.of(f"faster-{cap}", method):
            ours = [pooled(own, name).value for name in names]
            ours += [figure(own, f"removed_{kind}") for kind in papers.REMOVED]
            rows.append([f"{method}, {cap}", f"{len(own)} seeds", *(number(100 * v) for v in ours)])
            rows.append(["", "published", *map(number, published)])
        if method == "faster" and (peer := results.of(f"faster-{cap}", "mne-faster")):
            channels = [number(100 * pooled(peer, name).value) for name in names[:2]]
            rows.append([f"mne-faster, {cap}", f"{len(peer)} seeds", *channels, *"–" * 7])
    header = ["Method, channels", "Source", "Channels: sensitivity", "Specificity"]
    header += ["Epochs: sensitivity", "Specificity", *papers.REMOVED.values()]
    yield table(header, rows)
    yield (
        "In percent. The last five are the share of the planted power that is gone, by the filters "
        "too, where a rejected epoch counts as all. The paper describes neither the measure nor "
        "the artefacts."
    )


def _ctap(results: Results, _cases: list[str]) -> Iterator[str]:
    own = results.of("ctap", "ctap")
    rows = [
        [title, counted(pooled(own, name)), counted(published)]
        for name, (title, published) in papers.CTAP_PUBLISHED.items()
    ]
    yield table(["Figure", f"ctap, {len(own)} seeds", "Published"], rows)


def _speed(results: Results) -> str:
    rows = []
    for method in results.methods("64"):
        own = results.of("64", method)
        slowest = max(one.seconds for one in own)
        verdict = ("yes" if slowest < _PAPER_LIMIT_S else "no") * (method in builtin_files())
        rows.append([method, *_costs(own), number(slowest), verdict, number(mean(decibels(own)))])
    header = ["Method", *_COSTS, "Slowest, s", f"Under {_PAPER_LIMIT_S} s", "Signal to error, dB"]
    return table(header, rows)


def _costs(own: list[Measurement]) -> list[str]:
    return [
        number(mean(one.seconds for one in own), 2),
        number(mean(one.cpu_seconds for one in own), 2),
        number(max(one.peak_mb for one in own), 0),
    ]


def _cautions(results: Results, *cases: str) -> Iterator[str]:
    by_run, inputs = defaultdict(set), defaultdict(set)
    for one in (one for case in cases for one in results.of(case)):
        by_run[one.run].add(one.method)
        inputs[one.case, one.input].add(one.input_sha256)
    if len(by_run) > 1:
        parts = (
            f"{', '.join(sorted(methods))} at {run}" for run, methods in sorted(by_run.items())
        )
        yield f"The times come from different runs: {'; '.join(parts)}."
    if any(results.runs[run].jobs > 1 for run in by_run):
        yield "Some were measured side by side, which lengthens their times."
    if any(len(hashes) > 1 for hashes in inputs.values()):
        yield "**The inputs changed between runs. Measure every method again.**"


def _runs(results: Results) -> str:
    used = {one.run for one in results.measurements}
    rows = [
        [name, run.machine, str(run.jobs), run.code, ", ".join(map(" ".join, run.versions.items()))]
        for name, run in results.runs.items()
        if name in used
    ]
    return table(["Started", "Machine", "Jobs", "Eegret's code", "Versions"], rows)
