"""How much a log may hold. Each limit is far above what publishers bring."""

from reports.core.errors import UserError

MB = 1 << 20
GB = 1 << 30

LARGEST_FILE = 20 * GB
LARGEST_UNPACKED = 200 * GB
# Real logs unpack to 10 or 30 times their size. A small file may unpack to ALWAYS_UNPACKED whatever its ratio.
HIGHEST_RATIO = 200
ALWAYS_UNPACKED = 128 * MB
MOST_MEMBERS = 20_000
MOST_LAYERS = 5
LONGEST_LINE = 1 * MB
DEEPEST_JSON = 32
MOST_COLUMNS = 500
MOST_HEADER_CHANGES = 1_000
LONGEST_FORMAT = 2_000
LARGEST_BATCH = 20 * MB
MOST_BATCH_EVENTS = 50_000

FIRST_YEAR = 1990
LAST_YEAR = 2099


class LimitError(UserError):
    """It refuses a whole archive, where another fault costs only its member."""


def size(amount: int) -> str:
    return f"{amount / GB:,.0f} GB" if amount >= GB else f"{amount / MB:,.0f} MB"


def check_size(name: str, amount: int) -> None:
    if amount > LARGEST_FILE:
        raise UserError(f"{name} is larger than {size(LARGEST_FILE)}, which is the limit. Split it.")
