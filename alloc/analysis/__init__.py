"""Analyses of which supplier offers to buy: the best choice, why it wins, its risks and its passenger delay."""
