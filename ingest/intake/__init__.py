"""The ways in for a log: uploads, batches of events and watched folders. Storing, parsing and withdrawing it."""
