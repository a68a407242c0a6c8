from eegret.chain import Operation, references
from eegret.channels import rows_named
from eegret.steps.repairs.reference_checks import check_reference
from eegret.steps.step import Context, NotApplicableError, Repair
from eegret.wording import listing

_PAIRS = [("M1", "M2"), ("A1", "A2")]


class MastoidReference(Repair):
    """Subtracts the mean of both mastoids or earlobes, or else of TP9 and TP10."""

    name = "mastoid_reference"
    title = "Re-reference to linked mastoids"

    def describe(self) -> str:
        return "The data were referenced to the mean of the mastoids."

    def operation(self, context: Context) -> Operation:
        layout = context.base.layout
        mastoids = [row for row in layout.referenced.tolist() if layout.channels[row].mastoid]
        named = [[*rows_named(layout, pair).values()] for pair in _PAIRS]
        for pair in (mastoids, *named, [*rows_named(layout, ("TP9", "TP10")).values()]):
            rows = tuple(row for row in pair if row is not None and row in layout.referenced)
            if len(rows) == 2:
                names = listing(layout.names[row] for row in rows)
                context.description = f"The data were referenced to the mean of {names}."
                check_reference(context, rows)
                return references.ChannelReference(rows=rows)
        raise NotApplicableError("the recording has no pair of mastoids, and no TP9 and TP10")
