from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import accuracy_score, cohen_kappa_score

import eegret
from eegret.reviewing.agreement import Agreement, common_ground, disputes, tally
from tests.planted import make_raw

VERDICTS = "good", "ok", "bad"


@pytest.fixture(scope="module")
def run():
    raw = make_raw(seconds=40)
    noise = 2e-4 * np.random.default_rng(0).normal(size=raw.n_times)
    raw.apply_function(lambda signal: signal + noise, picks="T8")
    return eegret.run(eegret.read(raw))


def under(run, *overrides):
    fields = "kind", "target", "verdict"
    return eegret.clean(run, [dict(zip(fields, one.split(), strict=True)) for one in overrides])


@given(st.lists(st.tuples(st.sampled_from(VERDICTS), st.sampled_from(VERDICTS)), min_size=1))
def test_kappa_is_scikit_learns_and_undefined_where_nothing_varies(pairs):
    agreement = Agreement.of(Counter(pairs), VERDICTS)
    first, second = zip(*pairs, strict=True)
    assert agreement.raw == pytest.approx(accuracy_score(first, second))
    if len({*first, *second}) == 1:
        assert agreement.kappa is None
    else:
        assert agreement.kappa == pytest.approx(cohen_kappa_score(first, second))


def test_no_items_give_no_agreement():
    agreement = Agreement.of(Counter(), VERDICTS)
    assert (agreement.n, agreement.raw, agreement.kappa) == (0, None, None)


def test_a_tally_blames_the_criteria_that_rejected_what_a_person_kept(run):
    [noisy] = [d for d in run.decisions if (d.kind, d.target) == ("channel", "T8")]
    past = {run.criteria[one.criterion].label for one in noisy.evidence if (one.margin or 0) > 0}
    counts = tally(under(run, "channel T8 keep", "channel Cz reject", "span 4.5-6.5 reject"))
    blamed = {one.criterion for one in counts.overrulings if one.restored}
    assert blamed
    assert blamed <= past
    assert counts.added == {"channel": 1, "span": 1}
    channels, epochs = counts.marks["channel"], counts.marks["epoch"]
    assert (channels.n, channels.person ^ channels.machine) == (32, {"T8", "Cz"})
    assert epochs.person - epochs.machine == {"2", "3"}


def test_an_adjudicator_starts_from_what_two_reviews_share_and_is_asked_the_rest(run):
    both = "channel Oz reject", "span 20.0-21.0 reject", "cell 1:Pz reject"
    first = under(run, *both, "channel T8 keep", "span 4.5-6.5 reject", "cell 7:Fz reject")
    # Epoch 2 is rejected by both, if for other reasons. The second said of Cz what the machine did.
    second = under(run, *both, "epoch 2 reject", "epoch 10 keep", "channel Cz keep")
    asked = {(one.first.kind, one.first.target) for one in disputes(first, second)}
    assert asked == {("channel", "T8"), ("span", "4.5-6.5"), ("cell", "7:Fz"), ("epoch", "10")}

    for side in (first, second):
        said = {(d.kind, d.target): d.verdict for d in side.decisions}
        answers = [{"kind": k, "target": t, "verdict": said.get((k, t), "keep")} for k, t in asked]
        settled = eegret.clean(run, [*common_ground(first, second), *answers])
        np.testing.assert_array_equal(settled.epochs.get_data(), side.epochs.get_data())
