"""The mean: a trend, shifts, seasons, and the user's regressors."""
