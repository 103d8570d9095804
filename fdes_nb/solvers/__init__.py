"""A covariance becomes a determinant and a whitening."""
