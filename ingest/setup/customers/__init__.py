"""Changes to one institution that no table states: its own dates, its end, its merging and its deletion."""
