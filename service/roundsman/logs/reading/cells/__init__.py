"""What the cells of a log mean: moments, durations and labels."""
