"""What a signature vouches for."""

import hashlib
import json

from eegret.cleaning import Cleaned


def fingerprint(cleaned: Cleaned) -> str:
    """The SHA-256 of the source, the recipe, the version and the effective decisions.

    Those are given by all that stands rejected, so notes, authors and detours do not count.
    """
    run = cleaned.run
    content = {
        "source": run.source_sha256,
        "recipe": run.recipe.model_dump(mode="json"),
        "version": run.version,
        # A rerun's components were fitted under these, so its numbers name other components.
        "imposed": sorted([one.kind, one.target, one.verdict] for one in run.imposed),
        "rejected": sorted([d.kind, d.target] for d in cleaned.decisions if d.verdict == "reject"),
    }
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()
