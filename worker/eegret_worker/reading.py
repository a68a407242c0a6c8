"""From a job's order to its recording."""

import eegret
from eegret.reading.recording import Recording
from eegret.tables import parse_table
from eegret_server.recordings.corrections import TRIAL_TABLE
from eegret_server.recordings.intake import Order


def read_recording(order: Order) -> Recording:
    table = order.trial_table
    return eegret.read(
        order.paths if len(order.paths) > 1 else order.paths[0],
        profile=order.profile,
        part=order.part,
        bad_channels=order.bad_channels,
        trials=None if table is None else parse_table(table, name=TRIAL_TABLE),
    )
