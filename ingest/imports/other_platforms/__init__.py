"""Other platforms that carry a publisher's content, AI services among them, and the use that they report."""
