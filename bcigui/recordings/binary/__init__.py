"""Raw EEG in binary formats. Samples stay on disk until they are asked for."""
