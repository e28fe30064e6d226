"""Finds, from a sample, where an access log has its status and its user agent."""

from collections import Counter
from http import HTTPStatus

from ingest.readers.formats.looks import USER_AGENT
from ingest.readers.layout import Sample

_STATUSES = {"-", "444", "499", *(str(status.value) for status in HTTPStatus)}


def agent_piece(sample: Sample) -> int:
    """Which piece is the user agent: the sixth, unless products' names are mostly in another.

    It is 0 for the common format with one further field in quotes, which never names a browser.
    """
    lines = [line.split('"', 20) for line in sample.records]
    places = Counter(
        number
        for pieces in lines
        for number, piece in enumerate(pieces, 1)
        if number % 2 == 0 and number > 2 and USER_AGENT.match(piece)
    )
    if not places:
        return 0 if sum(len(pieces) == 5 for pieces in lines) > 0.8 * len(lines) else 6
    [(place, browsers)] = places.most_common(1)
    return place if browsers > places[6] and browsers * 4 > len(lines) else 6


def status_word(sample: Sample) -> int:
    """Which word after the request is the status: 2, as an empty one comes first, unless it is plainly later."""
    results = _results(sample)
    counts = Counter(place for words in results for place, word in enumerate(words[:4], 2) if word in _STATUSES)
    successes = Counter(place for words in results for place, word in enumerate(words[:4], 2) if word == "200")
    later = (place for place in (3, 4, 5) if counts[place] >= 0.9 * len(results) and successes[place] > successes[2])
    return next(later, 2) if counts[2] < 0.9 * len(results) else 2


def has_two_statuses(sample: Sample) -> bool:
    """Such as the upstream server's and the one that was sent, before the size. It matters if only one is a success."""
    results = _results(sample)
    pairs = [words[:2] for words in results if len(words) > 2 and _STATUSES.issuperset(words[:2])]
    is_doubtful = any(len({"200", "304"} & {*pair}) == 1 and len({*pair} - {"-"}) == 2 for pair in pairs)
    return len(pairs) >= 0.9 * len(results) and ["200", "200"] in pairs and is_doubtful


def _results(sample: Sample) -> list[list[str]]:
    """The words after each request."""
    return [pieces[2].split() for line in sample.records if len(pieces := line.split('"', 3)) > 2]
