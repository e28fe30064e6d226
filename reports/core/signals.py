from django.dispatch import Signal

platform_settled = Signal()  # platform. Its months were added up, though more may already wait.

# Each is sent inside the transaction that makes the change, so a receiver's job is never lost.
month_published = Signal()  # month
month_restated = Signal()  # restatement
