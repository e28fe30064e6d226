"""What a library asks before it renews, and what its annual surveys ask of it."""
