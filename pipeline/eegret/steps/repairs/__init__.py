"""Steps that add an operation to the chain."""
