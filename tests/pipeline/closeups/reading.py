from base64 import b64decode

import numpy as np

import eegret


def unpacked(values, columns):
    return np.frombuffer(b64decode(values), "<f4").reshape(-1, columns)


def rows_of(excerpt):
    return unpacked(excerpt.values, excerpt.points)


def rejecting(run, *items):
    """The run cleaned with these pairs of a kind and a target rejected."""
    return eegret.clean(run, [{"kind": k, "target": t, "verdict": "reject"} for k, t in items])
