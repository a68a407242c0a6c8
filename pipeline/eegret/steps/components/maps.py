"""Component maps as the classifiers expect them, whatever the reference at the fit."""

from eegret.arrays import FloatArray, IntArray
from eegret.steps.context import Context


def centred_maps(context: Context) -> tuple[FloatArray, IntArray]:
    """The latest maps in the average reference, and their rows: the scalp that was sound then."""
    replay, _ = context.cleaned.sources(context.latest_decomposition())
    rows = replay.end.sound
    maps = context.decomposition.maps[rows]
    return maps - maps.mean(axis=0), rows
