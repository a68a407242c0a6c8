"""Batches of files, sent with the tus protocol, and the sources that they hold."""
