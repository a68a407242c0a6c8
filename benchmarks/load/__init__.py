"""A large study, many reviewers and busy workers, all at once."""
