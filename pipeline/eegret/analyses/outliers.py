"""FASTER's test of whole participants, as evidence for their inclusion."""

from collections.abc import Iterable

import numpy as np

from eegret.analyses.averages import Reduced
from eegret.analyses.frames import Frame
from eegret.analyses.inclusion import InclusionEvidence
from eegret.analyses.rules import TrialRules
from eegret.findings import Finding
from eegret.numerics.faster import fewest_items
from eegret.numerics.participants import ErpSummary, score_participants
from eegret.wording import counted


def outlier_evidence(
    candidates: Iterable[tuple[str, Reduced]], frame: Frame, rules: TrialRules
) -> tuple[dict[str, list[InclusionEvidence]], list[Finding]]:
    """By subject, from each one's ERP over all trials, in one pass.

    The candidates are those whom nothing else excludes, so no other can widen the norm.

    The EOG only flags. No step rejects or repairs its electrodes, so a fault in one makes an
    outlier of someone whose scalp ERP is ordinary. Eyes that do reach the scalp count there.
    """
    subjects, summaries, eog_peaks = [], [], []
    for subject, reduced in candidates:
        subjects.append(subject)
        summaries.append(ErpSummary.of(reduced.overall.means["erp"]))
        eog_peaks.append(reduced.eog_peak_uv)
    if len(subjects) < (fewest := fewest_items(rules.z_limit)):
        message = (
            f"With {counted(len(subjects), 'participant')}, none was tested for being an outlier: "
            f"it takes {fewest} for one to reach a z-score of {rules.z_limit:g}."
        )
        return {}, [Finding(code="too_few_to_judge", message=message)]

    scores = score_participants(summaries, np.array(eog_peaks, dtype=float), z_limit=rules.z_limit)
    wording = {
        "range": ("The ERP's range", frame.unit),
        "variance": ("The ERP's variance", frame.squared_unit),
        "shift": ("The ERP's distance from the grand mean", frame.unit),
        "eog": ("The largest value of the EOG's average", "µV"),
    }
    evidence: dict[str, list[InclusionEvidence]] = {subject: [] for subject in subjects}
    for name, (what, unit) in wording.items():
        for subject, value, z in zip(
            subjects, scores.values[name], scores.z_scores[name], strict=True
        ):
            if np.isfinite(value):
                evidence[subject].append(
                    InclusionEvidence(
                        rule="outlier",
                        passed=bool(abs(z) <= rules.z_limit),
                        text=f"{what} is {value:.3g} {unit}: z = {z:.2f}, with a limit of "
                        f"±{rules.z_limit:g}.",
                        value=z,
                        threshold=rules.z_limit,
                        advisory=rules.outliers == "flag" or name == "eog",
                    )
                )
    return evidence, []
