"""The signal guard: whether the signal is still like what a model was trained on."""
