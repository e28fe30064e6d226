"""The Journal Usage Factor: the median number of requests for the items that a journal published in a period."""
