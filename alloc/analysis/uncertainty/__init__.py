"""What follows if the claimed failure rates are wrong."""
