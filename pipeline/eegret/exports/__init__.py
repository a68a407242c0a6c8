"""The files that leave Eegret."""
