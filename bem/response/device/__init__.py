"""What is attached to the bodies and chambers, and its matrices."""
