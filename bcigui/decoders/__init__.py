"""From features to decisions, and the model files that store how."""
