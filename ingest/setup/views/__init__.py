"""The publisher's set-up pages. Their forms write through the same load as files do, so the same rules hold."""
