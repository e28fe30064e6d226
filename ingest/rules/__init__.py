"""URL rules with their presets and editor, and the lists of user agents."""
