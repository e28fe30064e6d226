"""Explains a number by counting its days again with the real rules, and looking at what became of each line."""
