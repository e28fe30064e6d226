"""The page on which a publisher edits URL rules and tries them."""
