"""Where open content is read, and which institutions were refused content."""
