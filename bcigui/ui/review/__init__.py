"""The Review step: linked views of one recording."""
