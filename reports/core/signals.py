"""Each is sent inside the transaction that makes the change, so a receiver's job is never lost."""

from django.dispatch import Signal

month_published = Signal()  # month
month_restated = Signal()  # restatement
