"""The page that guides a publisher from another COUNTER service to this one."""
