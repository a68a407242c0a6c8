"""How fast the review screen is, in Chromium on a real server."""
