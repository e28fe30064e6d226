"""Sets the old service's figures beside ours, while both run."""
