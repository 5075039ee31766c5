"""What is optimised: the seven models of Lai, Lu and Lu (2017), their objectives, and their limits."""
