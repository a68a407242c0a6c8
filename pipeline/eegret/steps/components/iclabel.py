from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import Field

from eegret.arrays import FloatArray
from eegret.decisions import Criterion, Decision, Evidence
from eegret.numerics.iclabel import (
    CLASSES,
    LOWEST_HIGHPASS_HZ,
    LOWEST_TOP_HZ,
    TOP_HZ,
    iclabel_probabilities,
    source_scale,
)
from eegret.signals import Signal
from eegret.steps.components.maps import centred_maps
from eegret.steps.scoring import against_limit, shown
from eegret.steps.step import Context, Detector, NotApplicableError

_MAINS_HZ = 50
_SOURCES = {
    "brain": "the brain",
    "muscle": "a muscle",
    "eye": "the eyes",
    "heart": "the heart",
    "line_noise": "the mains",
    "channel_noise": "one poor electrode",
    "other": "no one source that it knows",
}


class IcLabel(Detector):
    """Rejects components that ICLabel, a network trained on labelled ones, takes for artefacts."""

    name = "iclabel"
    title = "Classify components (ICLabel)"
    citation = "Pion-Tonachini et al. (2019)"
    judges = "component"
    needs_decomposition = True
    criteria: ClassVar = {
        **{
            f"iclabel_{name}": Criterion(
                label=f"ICLabel: {name.replace('_', ' ')}",
                side="none",
                meaning=f"ICLabel's probability that the component comes from {source}.",
            )
            for name, source in _SOURCES.items()
        },
        "iclabel_over_brain": Criterion(
            label="Artefact over brain",
            side="high",
            meaning="The probability of the likeliest kind of artefact, less that of brain.",
        ),
        "iclabel_artefact": Criterion(
            label="Artefact probability",
            side="high",
            meaning="The probability of the likeliest kind of artefact that the recipe rejects.",
        ),
    }

    classes: tuple[Literal["muscle", "eye", "heart", "line_noise", "channel_noise"], ...] = Field(
        default=("muscle", "eye", "heart", "line_noise", "channel_noise"), min_length=1
    )
    """The kinds of artefact to reject. Their probabilities count singly, and are not summed."""
    rule: Literal["epos", "limit"] = "epos"
    """`epos` rejects if one of them is likelier than brain; `limit`, if one is over the limit."""
    probability_limit: float = Field(default=0.8, gt=0, lt=1)
    """Used by the rule `limit` only."""

    def describe(self) -> str:
        *others, last = (name.replace("_", " ") for name in dict.fromkeys(self.classes))
        kinds = f"{', '.join(others)} or {last}" if others else last
        bar = "that of brain" if self.rule == "epos" else f"{self.probability_limit:g}"
        return f"Components were rejected if ICLabel's probability of {kinds} exceeded {bar}."

    def detect(self, context: Context) -> Iterator[Decision]:
        context.description = " ".join([self.describe(), *_adaptations(context)])
        for target, row in zip(context.component_targets, _classify(context), strict=True):
            probabilities = dict(zip(CLASSES, row.tolist(), strict=True))
            evidence = [shown(f"iclabel_{name}", p) for name, p in probabilities.items()]
            yield Decision.weigh("component", target, [self._weigh(probabilities), *evidence])

    def _weigh(self, probabilities: dict[str, float]) -> Evidence:
        worst = max(probabilities[name] for name in self.classes)
        if self.rule == "limit":
            return against_limit("iclabel_artefact", worst, self.probability_limit, typical=0)
        return against_limit("iclabel_over_brain", worst - probabilities["brain"], 0, typical=-1)


def _classify(context: Context) -> FloatArray:
    base, decomposition = context.base, context.decomposition
    maps, rows = centred_maps(context)
    scale = source_scale(decomposition.composed[rows] @ decomposition.spread)
    read = context.source_reader()
    return iclabel_probabilities(
        maps,
        base.layout.directions[rows],
        lambda start, stop: scale * read(start, stop),
        context.cleaned.good_pieces(),
        base.sfreq,
        lowpass_hz=base.lowpass_hz,
        centre=_drifts(base),
    )


def _drifts(base: Signal) -> bool:
    return (base.highpass_hz or 0) < LOWEST_HIGHPASS_HZ


def _adaptations(context: Context) -> Iterator[str]:
    """A sentence for each way in which the signal's band is not the one that the network knows."""
    top = int(min(context.base.sfreq / 2, context.base.lowpass_hz or TOP_HZ))
    if top < LOWEST_TOP_HZ:
        raise NotApplicableError(
            f"the signal ends at {top} Hz, and ICLabel needs {LOWEST_TOP_HZ} Hz or more. Raise "
            "the low-pass or the sampling rate, or use adjust"
        )
    if top < TOP_HZ:
        yield f"The spectra ended at {top} Hz, and were continued level to {TOP_HZ} Hz."
        context.note(
            "iclabel_band",
            f"ICLabel reads spectra up to {TOP_HZ} Hz, and this signal ends at {top} Hz. It may "
            "miss muscle and line noise.",
            level="warning" if top <= _MAINS_HZ else "info",
        )
    if _drifts(context.base):
        yield "For want of a 1 Hz high-pass, each window's mean was taken off."
        context.note(
            "iclabel_highpass",
            "ICLabel expects a 1 Hz high-pass, and this signal is not known to have one. Add a "
            'fir_filter with apply_to = "copy" before the decomposition, or check the components.',
        )
