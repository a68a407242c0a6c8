"""Steps that change the base."""
