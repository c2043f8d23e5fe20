"""Self-contained HTML reports, made without Qt."""
