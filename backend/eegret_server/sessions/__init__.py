"""Review sessions: who reviews which recordings, and how far they agree."""
