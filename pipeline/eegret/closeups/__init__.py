"""What a reviewer needs to see of one item, under their overrides. Signals are in µV."""
