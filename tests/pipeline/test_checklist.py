from dataclasses import replace

import pytest

import eegret
from eegret.reviewing.checklist import checklist
from tests.planted import add_noise, blink_times, make_raw, overrides_of


@pytest.fixture(scope="module")
def run():
    """T8 is noisy, and worst at 31 s. P3 has a burst every four seconds."""
    raw = add_noise(add_noise(make_raw(), ["T8"], 60), ["T8"], 300, 30.2, 31.8, seed=2)
    for start in range(2, 58, 4):
        add_noise(raw, ["P3"], 80, start, start + 0.5, seed=start)
    return eegret.run(eegret.read(raw))


def doubting(run, doubts):
    decisions = [
        d.model_copy(update={"doubt": doubts.get((d.kind, d.target), 0.0)}) for d in run.decisions
    ]
    return checklist(replace(run, decisions=tuple(decisions)))


def test_the_list_is_short_and_ends_with_kept_time_drawn_by_lot(run):
    *items, last = doubting(run, {(d.kind, d.target): 0.9 for d in run.decisions}).items
    assert len(items) == 10
    assert (last.kind, last.random, any(item.random for item in items)) == ("span", True, False)
    assert last == checklist(run).items[-1]
    marked = eegret.clean(run, overrides_of(f"span {last.target} reject"))
    assert len(eegret.clean(run).kept_epochs) - len(marked.kept_epochs) == 2


def test_doubt_and_effect_both_raise_an_item(run):
    large, small = ("component", "ica1:1"), ("component", "ica1:25")

    def order(doubts):
        listed = [(item.kind, item.target) for item in doubting(run, doubts).items]
        return [key for key in listed if key in doubts]

    assert order({small: 0.7, large: 0.6}) == [large, small]
    fz, cz = ("channel", "Fz"), ("channel", "Cz")
    assert order({fz: 0.55, cz: 1.0}) == [cz, fz]
    assert order({fz: 1.0, cz: 0.55}) == [fz, cz]
    assert doubting(run, {small: 0.7, large: 0.4}).close_calls == 1


def test_a_rejected_channel_is_listed_however_sure_and_a_channels_repairs_as_one(run):
    items = doubting(run, {}).items
    assert ("channel", "T8") in [(item.kind, item.target) for item in items]
    [repairs] = (item for item in items if item.members)
    assert len(repairs.members) == 14
    assert all(member.target.startswith("P3:") for member in repairs.members)


def test_repairs_in_rejected_epochs_are_nothing_to_check(run):
    epochs = [eegret.Override(kind="epoch", target=n, verdict="reject") for n in range(28)]
    assert not any(item.members for item in checklist(replace(run, imposed=tuple(epochs))).items)


def test_each_item_has_its_worst_moment(run):
    moments = checklist(run).moments
    assert moments["channel:T8"] == pytest.approx(31, abs=0.5)
    [blink] = (d.target for d in run.decisions if (d.kind, d.verdict) == ("component", "reject"))
    assert abs(blink_times(0, 60) - moments[f"component:{blink}"]).min() < 0.1
