"""Overrides that hold from a run's start, so that every step works under them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from eegret.carrying.placing import Placer
from eegret.decisions import Override
from eegret.errors import OverrideError
from eegret.runs import Run
from eegret.verdicts import standing


def impose(run: Run, wanted: Sequence[Override]) -> Run:
    """The run so far under `wanted`, which name no component.

    Each detector may flag a span or a stretch that a person has kept, so this follows every step.
    """
    placer, imposed, locate = Placer(run, run), [], run.targets.locate
    spelt = (
        one.model_copy(update={"target": locate(one.kind, one.target).target, "imposed": True})
        for one in wanted
    )
    for override in standing(spelt):
        place = locate(override.kind, override.target)
        if override.verdict == "keep" and override.kind in ("span", "stretch"):
            # If the machine now flags much more, that stands, and `carry` puts it to the person.
            with suppress(OverrideError):
                imposed += placer.keep(override, place.row, (place.start, place.stop))
        else:
            imposed.append(override)
    return replace(run, imposed=tuple(imposed))
