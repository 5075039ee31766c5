"""Prices a study's offers as a multiple-choice knapsack, and works out the cost and reliability of one plan."""
