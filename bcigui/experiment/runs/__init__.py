"""Recording a run: its protocol and cues, its file, and the folder that it goes to."""
