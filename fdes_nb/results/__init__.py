"""What comes back: each result, with its text and its plot."""
