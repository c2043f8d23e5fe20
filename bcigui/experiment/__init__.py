"""The running loop that joins a source, a decoder and a feedback."""
