"""Lists and prunes the combinations of offers for components that are chosen together, as in a redundant group."""
