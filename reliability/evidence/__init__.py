"""What field data says about failures: the belief about a claimed rate, and Weibull lives fitted to ages."""
