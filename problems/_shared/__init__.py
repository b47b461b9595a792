"""What the problems of several fields need."""
