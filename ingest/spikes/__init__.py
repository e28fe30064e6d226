"""Finds readers, IP addresses and items far above their own norm. Only a publisher's decision changes a figure."""
