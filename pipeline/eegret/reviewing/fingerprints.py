"""What a signature vouches for."""

from eegret.cleaning import Cleaned
from eegret.values import lasting_sha256


def fingerprint(cleaned: Cleaned) -> str:
    """The SHA-256 of the source, the recipe, the version and the effective decisions.

    Those are given by all that stands rejected, so notes, authors and detours do not count.
    """
    run = cleaned.run
    content = {
        "source": run.source_sha256,
        # Its steps have the parameters that they had in the run, and none that came later.
        "recipe": run.recipe,
        "version": run.version,
        # A rerun's components were fitted under these, so its numbers name other components.
        "imposed": sorted([one.kind, one.target, one.verdict] for one in run.imposed),
        "rejected": sorted([d.kind, d.target] for d in cleaned.decisions if d.verdict == "reject"),
    }
    return lasting_sha256(content)
