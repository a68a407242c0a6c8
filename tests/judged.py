"""Running a few steps, and reading what they decided."""

import eegret
from tests.recipes import recipe_of


def run_steps(raw, *steps, **settings):
    return eegret.run(eegret.read(raw), recipe_of(*steps), **settings)


def decision(run, kind, target):
    return next(d for d in run.decisions if (d.kind, d.target) == (kind, target))


def rejected(run, kind):
    return {d.target for d in run.decisions if d.kind == kind and d.verdict == "reject"}


def failing(run, kind, criterion):
    """The targets that are past this criterion's threshold."""
    return {target for target, e in _evidence(run, kind, criterion) if (e.margin or 0) > 0}


def values(run, kind, criterion):
    return [e.value for _, e in _evidence(run, kind, criterion)]


def findings(run):
    return {finding.code: finding.message for finding in run.findings}


def _evidence(run, kind, criterion):
    judged = (d for d in run.decisions if d.kind == kind)
    return [(d.target, e) for d in judged for e in d.evidence if e.criterion == criterion]
