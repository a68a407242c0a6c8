"""Which artefacts to plant, and the planting of them all."""

from typing import Annotated, Self

from pydantic import Field

from eegret.simulation import body, electrodes, eyes
from eegret.simulation.canvas import Canvas
from eegret.simulation.chance import stream
from eegret.values import Value

_Factor = Annotated[float, Field(ge=0, le=100)]


class Artefacts(Value):
    """A factor for each kind: 1 is the default and 0 is off.

    It multiplies the number of noisy, flat, detached and bridged channels, and the size of
    everything else. Changing one kind moves no other.
    """

    blinks: _Factor = 1
    eye_movements: _Factor = 1
    focal_muscle: _Factor = 1
    widespread_muscle: _Factor = 1
    tonic_muscle: _Factor = 1
    heartbeat: _Factor = 1
    movement: _Factor = 1
    mains: _Factor = 1
    drift: _Factor = 1
    pops: _Factor = 1
    noisy: _Factor = 1
    flat: _Factor = 1
    detached: _Factor = 1
    bridged: _Factor = 1

    @classmethod
    def only(cls, **factors: float) -> Self:
        """These kinds and no others. With none, the recording is clean."""
        return cls(**(dict.fromkeys(cls.model_fields, 0.0) | factors))


_ADDED = {
    "blinks": eyes.plant_blinks,
    "eye_movements": eyes.plant_eye_movements,
    "focal_muscle": body.plant_focal_muscle,
    "widespread_muscle": body.plant_widespread_muscle,
    "tonic_muscle": body.plant_tonic_muscle,
    "heartbeat": body.plant_heartbeat,
    "movement": body.plant_movement,
    "mains": electrodes.plant_mains,
    "drift": electrodes.plant_drift,
    "pops": electrodes.plant_pops,
}
# With how many there are on a cap of 64. They come last, as they replace what a channel held.
_FAULTS = {
    "noisy": (electrodes.plant_noisy, 1.5),
    "flat": (electrodes.plant_flat, 1),
    "detached": (electrodes.plant_detached, 1),
    "bridged": (electrodes.plant_bridged, 1),
}


def plant_all(canvas: Canvas, artefacts: Artefacts, seed: int) -> None:
    for name, plant_kind in _ADDED.items():
        if factor := getattr(artefacts, name):
            plant_kind(canvas, stream(seed, name), factor)
    shares = electrodes.share_out(canvas.head, stream(seed, "bad channels"))
    for name, (plant_fault, usual) in _FAULTS.items():
        rng, per_64 = stream(seed, name), usual * getattr(artefacts, name)
        for rows in electrodes.taken(canvas, rng, shares[name], per_64=per_64):
            plant_fault(canvas, rng, rows)
