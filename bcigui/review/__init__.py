"""Looking back on a recording: its patterns, why they went wrong, and what would help."""
