"""Where decisions leave bcigui, for a game or a real robot to follow."""
