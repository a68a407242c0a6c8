"""Charts and scalp maps, each defined once for the report and the browser."""
