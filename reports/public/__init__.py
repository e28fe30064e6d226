"""What anyone may see: a platform's public page, and where `public_usage` is on, the use of each title and item."""
