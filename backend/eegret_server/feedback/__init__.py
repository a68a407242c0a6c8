"""What a site should do otherwise next time, from the machine's run alone."""
