"""The other end of an upload: what `eegret upload` runs."""
