"""The subcommands of `eegret`. Each imports what it needs when called, to keep `--help` quick."""
