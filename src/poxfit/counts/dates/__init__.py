"""The days that each row stands for."""
