"""The one way to read usage: who may see it (`access`), which months (`periods`), and which rows (`rows`)."""
