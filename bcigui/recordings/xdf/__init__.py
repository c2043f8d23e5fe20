"""XDF files, from bcigui or LabRecorder. Samples stay on disk until they are asked for."""
