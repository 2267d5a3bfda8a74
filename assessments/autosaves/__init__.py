"""What is typed into a form before it is saved: keeping it, showing it and discarding it."""
