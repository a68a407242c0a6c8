"""The chain: every operation that a decision affects, and its replay over the base."""

from typing import Annotated

from pydantic import Field

from eegret.chain.components import FilterComponents, GateComponents, RemoveComponents
from eegret.chain.joins import TaperJoins
from eegret.chain.references import (
    AverageReference,
    ChannelReference,
    CurrentSourceDensity,
    RobustReference,
)
from eegret.chain.replacing import Inpaint, InterpolateCells, InterpolateChannels, PredictCells

Operation = Annotated[
    AverageReference
    | ChannelReference
    | CurrentSourceDensity
    | FilterComponents
    | GateComponents
    | Inpaint
    | InterpolateCells
    | InterpolateChannels
    | PredictCells
    | RemoveComponents
    | RobustReference
    | TaperJoins,
    Field(discriminator="operation"),
]
