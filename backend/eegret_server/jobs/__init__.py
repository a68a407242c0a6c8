"""The jobs table, and the two ways in which the server gets its jobs started."""
