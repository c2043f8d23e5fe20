"""What decisions drive."""
