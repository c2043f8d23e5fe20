"""What the decisions move: the robot or the cursor."""
