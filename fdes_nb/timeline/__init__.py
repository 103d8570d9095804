"""What the times of a series mean."""
