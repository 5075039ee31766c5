"""Colours that stay apart for colour-blind readers (Okabe and Ito)."""

SERIES = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#666666", "#000000")
