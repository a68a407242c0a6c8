"""What axe has to say of a page."""

from pathlib import Path

from tests.requirements import require

AXE = Path(__file__).parents[2] / "frontend" / "node_modules" / "axe-core" / "axe.min.js"
RUN_AXE = """async () => {
    await Promise.allSettled(document.getAnimations().map((animation) => animation.finished));
    return (await axe.run({resultTypes: ["violations"]})).violations;
}"""


def serious_faults(page):
    require(AXE.exists(), "axe-core is not installed: run scripts/install")
    # The page's policy refuses a script tag, but not the developer tools.
    page.evaluate(AXE.read_text(encoding="utf-8"))
    return [
        f"{rule['id']}: {node['html'][:200]}: {node['failureSummary']}"
        for rule in page.evaluate(RUN_AXE)
        if rule["impact"] in ("serious", "critical")
        for node in rule["nodes"]
    ]
