"""Writing recordings in the formats of other programs."""
