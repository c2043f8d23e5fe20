"""The one path of a signal to its decisions and feedback, and the changes made to it."""
