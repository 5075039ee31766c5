"""The combinations of offers that a block of several components may take."""
