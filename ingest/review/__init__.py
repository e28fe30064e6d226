"""Shows a publisher what a change does to published figures, and has it approved, rejected or undone."""
