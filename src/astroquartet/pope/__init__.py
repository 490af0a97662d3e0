"""PoPE, the Population Profile Estimator of Farahi et al.: mean profiles, and the covariance about them."""
