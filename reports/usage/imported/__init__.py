"""Reading imported usage: what a report holds (`coverage`), which ones answer (`selection`), and their rows."""
