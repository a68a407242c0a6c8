"""A paper's methods, written from what really ran."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from statistics import fmean

from eegret.comparing.recipes import setting_text
from eegret.decisions import Kind
from eegret.errors import EegretError
from eegret.exports.digests import CaseDigest
from eegret.exports.narrating import Narrative, continued, extent, the_recordings, which
from eegret.exports.references import Reference, cited_in
from eegret.measures.results import Count
from eegret.values import Value
from eegret.wording import counted, listing

_MARKUP = re.compile(r"[\\`*\[\]~$|]|(?<![^\W_])_|_(?![^\W_])|<(?=\S)|&(?=#?\w+;)|^[#>+=-]")
_MOST_CONDITIONS = 12


class Methods(Value):
    """All of it is plain text."""

    paragraphs: tuple[str, ...]
    references: tuple[str, ...]
    parameters: dict[str, tuple[str, ...]]
    """A line for each step, by recipe."""

    def markdown(self) -> str:
        blocks = ["# Methods", *map(_unmarked, self.paragraphs)]
        blocks += ["## References", *map(_unmarked, self.references)]
        for heading, lines in self.parameters.items():
            items = (f"{n}. {_unmarked(line)}" for n, line in enumerate(lines, start=1))
            blocks += [f"## {_unmarked(heading)}", "\n".join(items)]
        return "\n\n".join(blocks) + "\n"

    def html(self) -> str:
        """Escaped, to stand under a page's own `h2`."""

        def each(tag: str, texts: Iterable[str]) -> str:
            return "".join(f"<{tag}>{escape(text)}</{tag}>\n" for text in texts)

        text = each("p", self.paragraphs) + each("h3", ["References"]) + each("p", self.references)
        for heading, lines in self.parameters.items():
            text += f"<details>{each('summary', [heading])}<ol>{each('li', lines)}</ol></details>\n"
        return text


def methods(
    digests: Sequence[CaseDigest],
    *,
    paragraphs: Iterable[str] = (),
    references: Iterable[Reference] = (),
) -> Methods:
    """Tell how these recordings were cleaned and checked, and what that rejected.

    Parameters
    ----------
    digests
        Of all recordings, also those that an analysis leaves out.
    paragraphs
        Plain text to follow, such as the analyses'. A work in `references.toml` that it cites,
        as `Nolan et al. (2010)` or `Nolan et al., 2010`, is listed by itself.
    references
        Any other works that they cite.
    """
    if not digests:
        raise EegretError("There are no cleaned recordings to describe. Clean one first.")
    narratives: dict[tuple[str, ...], Narrative] = {}
    light = []
    for one in digests:
        narratives.setdefault(Narrative.key(one), Narrative(one)).add(one)
        light.append(one.model_copy(update={"steps": (), "figures": (), "statistics": ()}))
    steps = [step for narrative in narratives.values() for step in narrative.steps]
    named = _named(narratives.values())

    texts = [
        _overview(light, sorted({step.package for step in steps if step.package})),
        *(_cleaning(name, narrative, light) for name, narrative in named.items()),
        " ".join(_checking(light)),
        *_outcomes(light),
        *filter(None, paragraphs),
    ]
    works = {str(work) for work in (*cited_in(" ".join(texts)), *references)}
    works |= {
        f"{step.citation}. [Cited by {step.package or step.step}; complete this reference.]"
        for step in steps
        if step.citation and not cited_in(step.citation)
    }
    return Methods(
        paragraphs=tuple(texts),
        references=tuple(sorted(works, key=str.casefold)),
        parameters={
            f"Parameters of {name}": tuple(
                f"{step.step}: {setting_text(step.parameters)}".removesuffix(": ")
                for step in narrative.steps
            )
            for name, narrative in named.items()
        },
    )


def _named(narratives: Iterable[Narrative]) -> dict[str, Narrative]:
    """A recipe may have been changed between recordings, and kept its name."""
    alike = defaultdict(list)
    for narrative in narratives:
        alike[narrative.title or narrative.name].append(narrative)
    return {
        f"{f'variant {number} of ' * (len(variants) > 1)}the recipe “{title}”": narrative
        for title, variants in alike.items()
        for number, narrative in enumerate(variants, start=1)
    }


def _overview(digests: Sequence[CaseDigest], packages: Sequence[str]) -> str:
    facts = [one.facts for one in digests]
    whose = f"{len(facts)} EEG recording{'s' * (len(facts) > 1)}"
    if all(one.participant for one in facts):
        whose += f" of {counted(len({(f.site, f.participant) for f in facts}), 'participant')}"
    if (n_sites := len({one.site for one in facts} - {None})) > 1:
        whose += f" from {n_sites} sites"
    versions = listing(sorted({one.version for one in digests}))
    libraries = sorted({pair for one in digests for pair in one.libraries.items()})
    used = listing([*(" ".join(pair) for pair in libraries), *packages], most=30)
    return (
        f"We preprocessed {whose} with Eegret {versions}, using "
        + re.sub(r"(MNE-Python [^\s,]+)", r"\1 (Gramfort et al., 2013)", used, count=1)
        + f". {'They' if len(facts) > 1 else 'It'} had "
        f"{extent(one.counts.channels.total for one in digests)} scalp channels, lasted "
        f"{extent((one.length_s for one in digests), '.0f')} s, and "
        f"{'were' if len(facts) > 1 else 'was'} processed at "
        f"{extent(one.sfreq_hz for one in digests)} Hz."
    )


def _cleaning(name: str, narrative: Narrative, digests: Sequence[CaseDigest]) -> str:
    opening = f"Cleaning followed {name}"
    if cited_in(name):  # Lest a reader take it for the authors' own program.
        opening += ", as Eegret implements it"
    if narrative.extends:
        opening += f", which was adapted from “{narrative.extends}”"
    if len(narrative.recordings) < len(digests):
        facts = [one.facts for one in digests]
        opening = f"In {which(narrative.recordings, facts)}, {continued(opening)}"
    return " ".join([f"{opening}.", *narrative.sentences()])


def _checking(digests: Sequence[CaseDigest]) -> Iterator[str]:
    checked = Counter(one.facts.checked for one in digests)
    states = {
        "signed": "reviewed and signed by a person",
        "accepted": "accepted automatically, with no person’s signature",
        "unsigned": "left unchecked, with neither a signature nor automatic acceptance",
    }
    if len(checked) == 1:
        subject = "Every recording was" if digests[1:] else "The recording was"
        yield f"{subject} {states[next(iter(checked))]}."
    else:
        parts = (
            f"{n} {'were' if n > 1 else 'was'} {states[state]}"
            for state, n in checked.most_common()
        )
        yield f"Of the {len(digests)} recordings, {'; '.join(parts)}."

    if changed := [one for one in digests if one.changes]:
        yield (
            f"Review changed the automatic decisions in {counted(len(changed), 'recording')}. "
            f"Against them, {'; and '.join(_changes(digests))}."
        )
    else:
        yield "No automatic decision was changed."
    if n_reruns := sum(one.is_rerun for one in digests):
        yield (
            f"In {counted(n_reruns, 'recording')}, the recipe was run again with the reviewer’s "
            "decisions imposed, and these counts include the channels and epochs that changed "
            "as a result."
        )

    verdicts = Counter(one.facts.verdict for one in digests)
    source = "the signer’s"
    if checked["signed"] < len(digests):
        source = "the signer’s, or else " * bool(checked["signed"])
        source += "rated automatically by the measures of Pedroni et al., 2019"
    tally = listing(f"{name} for {verdicts[name]}" for name in ("good", "ok", "bad"))
    verdict = tally if digests[1:] else digests[0].facts.verdict
    yield f"The verdict on quality ({source}) was {verdict}."
    if n_stopped := sum(one.stopped for one in digests):
        yield f"The recipe’s stop rule marked {counted(n_stopped, 'recording')}."


def _changes(digests: Sequence[CaseDigest]) -> Iterator[str]:
    totals: dict[Kind, int] = {
        "channel": sum(one.counts.channels.total for one in digests),
        "epoch": sum(one.counts.epochs.total for one in digests),
        "component": sum(one.counts.components.total for one in digests),
    }
    others: dict[Kind, str] = {
        "cell": "single-epoch channel",
        "span": "time span",
        "stretch": "single-channel stretch",
    }
    counts = Counter[tuple[Kind, str]]()
    for change in (change for one in digests for change in one.changes):
        counts[change.kind, change.verdict] += change.count
    for verdict, verb in (("reject", "rejected"), ("keep", "restored")):
        items = [
            f"{n} of {totals[kind]:,} {kind}s ({n / totals[kind]:.1%})"
            if kind in totals
            else counted(n, others[kind])
            for kind in (*totals, *others)
            if (n := counts[kind, verdict])
        ]
        if items:
            yield f"it {verb} {listing(items)}"


def _outcomes(digests: Sequence[CaseDigest]) -> Iterator[str]:
    """A paragraph for each task, recipe and kind of epoch, since their counts don't compare."""
    alike = defaultdict(list)
    for one in digests:
        alike[one.facts.task, one.recipe_title or one.recipe, one.epoching].append(one)
    tasks, recipes, _ = map(set, zip(*alike, strict=True))
    for (task, recipe, epoching), own in alike.items():
        if len(alike) > 1:
            are_all = sum(key[:2] == (task, recipe) for key in alike) == 1
            some = the_recordings(len(own)) if are_all else counted(len(own), "recording")
            if len(tasks) > 1:
                some += f" of the task “{task}”" if task else " with no task"
            some += f" cleaned by “{recipe}”" * (len(recipes) > 1)
            epoching = f"In {some}, {continued(epoching)}"
        yield " ".join([epoching, *_rejected(own)])


def _rejected(digests: Sequence[CaseDigest]) -> Iterator[str]:
    are_several = len(digests) > 1

    def mean(values: Sequence[float], decimals: int, unit: str = "") -> str:
        if min(values) == max(values):
            return f"{values[0]:.{decimals}f}{unit}"
        return f"{fmean(values):.1f}{unit} (range {extent(values, f'.{decimals}f')}{unit})"

    def share(counts: Sequence[Count]) -> str:
        return mean([100 * (1 - count.kept / count.total) for count in counts], 1, "%")

    shares = []
    for kind in ("channels", "epochs", "components"):
        if counts := [count for one in digests if (count := getattr(one.counts, kind)).total]:
            where = f" in the {counted(len(counts), 'recording')} that had any"
            shares.append(
                f"{kind}{where * (len(counts) < len(digests))}, "
                f"{mean([count.total - count.kept for count in counts], 0)} or {share(counts)}"
            )
    lead = "Per recording, the mean numbers" if are_several else "The numbers"
    yield f"{lead} finally rejected were: {'; '.join(shares)}."

    cells = [one.counts.cells for one in digests if one.counts.cells.total]
    if any(count.kept < count.total for count in cells):
        repaired = f"{'a mean of ' * are_several}{share(cells)}"
        if all(count.kept > 0.999 * count.total for count in cells):
            repaired = "under 0.1%"
        yield (
            f"Of the remaining channel-by-epoch cells, {repaired} were repaired in whole or in "
            "part."
        )

    names = list(dict.fromkeys(name for one in digests for name in one.conditions))
    if digests[0].is_erp and len(names) <= _MOST_CONDITIONS:
        kept = (
            f"{mean([one.conditions[n].kept for one in digests if n in one.conditions], 0)} "
            f"of the condition “{n}”"
            for n in names
        )
        remaining = listing(kept, most=_MOST_CONDITIONS)
    else:
        remaining = mean([one.counts.epochs.kept for one in digests], 0)
    yield f"The {'mean ' * are_several}number of epochs that remained was {remaining}."


def _unmarked(text: str) -> str:
    """So that Markdown shows it as it is."""
    escaped = _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
    return re.sub(r"^(\d+)([.)] )", r"\1\\\2", escaped)
