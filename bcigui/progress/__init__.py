"""A subject's progress: each run measured, and the runs gathered into sessions by date."""
