"""`report.html`: one recording's cleaning, in a page that needs nothing else."""

from collections import Counter
from pathlib import Path

from eegret.cleaning import Cleaned
from eegret.comparing.recipes import setting_text
from eegret.decisions import MACHINE, Decision, Evidence
from eegret.exports.decisions import About
from eegret.exports.pages import chart_html, page_environment
from eegret.figures import artefacts, components, peeks, statistics
from eegret.figures.signals import overview_figure, traces_figure
from eegret.figures.sketches import sketch_plate
from eegret.figures.summary import summary_figures
from eegret.measures.results import Measures
from eegret.runs import Run
from eegret.viewing import StepView, component_maps, drifts, ends_with_csd, reference_of

_N_KEPT_COMPONENTS = 16
_N_COMPONENT_SPECTRA = 12
_N_SEGMENTS = 4
_N_PEEK_CHANNELS = 16
_N_LISTED = 200


def render_report(
    cleaned: Cleaned, measures: Measures, *, title: str | None, about: About | None = None
) -> str:
    """With no `title`, the page shows its folder's name, and so holds no file's name itself."""
    environment = page_environment(Path(__file__).parent)
    environment.filters |= {
        "quantity": _quantity,
        "plot": lambda figure: chart_html(figure.to_dict()),
        "reasons": _reasons,
        "setting": setting_text,
    }
    run = cleaned.run
    notable = [
        d for d in cleaned.decisions if d.verdict == "reject" or d.by != MACHINE or _reasons(d)
    ]
    judged = {d.target: d for d in cleaned.decisions if d.kind == "component"}
    maps = [(component, judged[component.target]) for component in component_maps(run)]
    return environment.get_template("report.html").render(
        title=title,
        about=about.for_export.model_dump(exclude_none=True) if about else {},
        run=run,
        measures=measures,
        notable=notable,
        overridden=any(decision.by != MACHINE for decision in notable),
        removed=[pair for pair in maps if pair[1].verdict == "reject"],
        largest=[pair for pair in maps if pair[1].verdict == "keep"][:_N_KEPT_COMPONENTS],
        summaries=summary_figures(measures),
        overview=overview_figure(cleaned),
        traces=traces_figure(cleaned),
        reference=reference_of(run),
        csd=ends_with_csd(run),
        drifts=drifts(run.base),
        most_listed=_N_LISTED,
        stretched=_stretched_samples(cleaned).most_common(),
        blinks=artefacts.blink_plate(cleaned),
        component_plates=components.component_plates(cleaned, most=_N_COMPONENT_SPECTRA),
        segments=artefacts.segment_plates(cleaned, most=_N_SEGMENTS),
        log=[(StepView.of(entry), [*map(sketch_plate, entry.sketches)]) for entry in run.log],
        **_peeks(run),
    )


def _peeks(run: Run) -> dict[str, object]:
    """The first window only, on channels from all over the cap, to keep the page light."""
    plates, charts = [], []
    if run.peeks:
        every = -(-len(run.peeks[0].channels) // _N_PEEK_CHANNELS)
        plates = peeks.channel_plates(run, 0, slice(None, None, every))
        plates += peeks.component_plates(run, 0, most=_N_PEEK_CHANNELS)
    if measured := [peek for peek in run.peeks if peek.statistics]:
        channel = statistics.most_changed_channel(measured)
        charts = [statistics.stages_plate(measured), statistics.histogram_plate(measured, channel)]
    tables = [statistics.statistics_table(peek) for peek in measured]
    return {"peeks": plates, "statistics": charts, "tables": tables}


def _reasons(decision: Decision) -> list[Evidence]:
    """The evidence that is past its threshold, and in a group only if all of the group is."""
    short = [one for one in decision.evidence if (one.margin or 0) <= 0]
    failed = {one.group for one in short if one.group}
    return [one for one in decision.evidence if one not in short and one.group not in failed]


def _stretched_samples(cleaned: Cleaned) -> Counter[str]:
    """The samples in rejected stretches, by channel."""
    names, samples = cleaned.run.base.layout.names, Counter[str]()
    for stretch in cleaned.rejected.stretches:
        samples[names[stretch.row]] += stretch.stop - stretch.start
    return samples


def _quantity(value: float | None, unit: str = "") -> str:
    if value is None:
        return "–"
    if unit == "%":
        return f"{100 * value:.1f}%"
    return f"{value:{'.0f' if abs(value) >= 100 else '.3g'}} {unit}".strip()
