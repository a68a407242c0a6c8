"""Everything that a study's paper needs, in one folder."""

from eegret.summaries.documents import Absent, SummaryDocument
from eegret.summaries.writing import write_summary

__all__ = ["Absent", "SummaryDocument", "write_summary"]
