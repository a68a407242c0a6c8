"""Files whose channels differ in rate: which rate is the EEG's, and what the others are."""

import re
from collections.abc import Sequence

from eegret.findings import Finding
from eegret.wording import listing

_SCALP = re.compile(r"(?i)eeg|(fp|af|f|ft|fc|t|c|tp|cp|p|po|o)(z|\d\d?)(?![a-z0-9])")
_OTHER = re.compile(r"(?i)e[ockm]g|resp|spo2|sao2|temp|gsr|acc|pleth|pulse|audio|mic|status|trig")
_TYPES = {"eog": "eog", "ecg": "ecg", "ekg": "ecg", "emg": "emg"}


def eeg_rate(labels: Sequence[str], rates: Sequence[int]) -> int:
    """The rate of most channels that look like EEG, and in a tie the higher one."""
    votes = dict.fromkeys(rates, 0)
    for label, rate in zip(labels, rates, strict=True):
        votes[rate] += 1 if _OTHER.search(label) else 10_000 if _SCALP.match(label) else 2_000
    return max(votes, key=lambda rate: (votes[rate], rate))


def auxiliary_type(label: str) -> str:
    return next((kind for word, kind in _TYPES.items() if word in label.lower()), "misc")


def mixed_rates(labels: Sequence[str], eeg_hz: float) -> Finding:
    message = (
        f"These channels have another sampling rate than the EEG's {eeg_hz:g} Hz. They were "
        f"resampled, and are not taken for EEG: {listing(labels)}."
    )
    return Finding(code="mixed_rates", message=message, level="warning")
