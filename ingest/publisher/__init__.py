"""The publisher's overview, findings and jobs."""
