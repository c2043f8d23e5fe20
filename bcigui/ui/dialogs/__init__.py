"""Dialogs, which only gather values."""
