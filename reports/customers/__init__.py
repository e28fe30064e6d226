"""The publisher's table of accounts, and the one-page summary of each."""
