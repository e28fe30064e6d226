"""The one way to read usage: who may see it, which months, and which rows."""
