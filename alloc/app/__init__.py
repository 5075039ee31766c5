"""The workbench: a local web page that takes a user from the suppliers' bids to a paper for the board."""
