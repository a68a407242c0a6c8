"""The chain: every operation that a decision affects, and its replay over the base."""

from typing import Annotated

from pydantic import Field

from eegret.chain.components import FilterComponents, RemoveComponents
from eegret.chain.joins import TaperJoins
from eegret.chain.references import (
    AverageReference,
    ChannelReference,
    CurrentSourceDensity,
    RobustReference,
)
from eegret.chain.replacing import Inpaint, InterpolateCells, InterpolateChannels

Operation = Annotated[
    AverageReference
    | ChannelReference
    | CurrentSourceDensity
    | FilterComponents
    | Inpaint
    | InterpolateCells
    | InterpolateChannels
    | RemoveComponents
    | RobustReference
    | TaperJoins,
    Field(discriminator="operation"),
]
