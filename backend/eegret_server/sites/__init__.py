"""Sites, and the profiles that hold what their files do not say."""
