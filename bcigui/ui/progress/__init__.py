"""The page of a subject's progress."""
