"""What can become of a line."""

COUNTED = "counted"

# A reader gives one of these to a line that yields no event.
UNREADABLE = {
    "blank": "An empty line.",
    "header": "A comment, the header of a table, or a server's line that is no reader's request.",
    "malformed": "The line does not fit the log's format.",
    "bad_time": "The date or time is missing or impossible.",
    "bad_event": "A field has a value that it cannot have, or the event has neither an action nor a URL.",
}

# Counting gives the first of these that fits.
DROPPED = {
    "closed_month": "Its month is closed, and is never counted again.",
    "repeat": "Another file holds the same line, or another event has the same event_id.",
    "method": "Only GET and POST count.",
    "status": "Only 200 and 304 count, unless a URL rule names other statuses.",
    "no_rule": "No URL rule matches, as with style sheets and images.",
    "ignored": "A URL rule says to ignore it.",
    "not_ai": "An outside AI service may only send AI responses.",
    "excluded_address": "The address is on the platform's exclusion list.",
    "excluded_spike": "The publisher excluded this usage.",
    "ai_agent": "An outside AI agent fetched it for a person. A log cannot show that it went into an answer.",
    "ai_crawler": "An AI crawler fetched it.",
    "bulk_tool": "A tool that downloads in bulk fetched it.",
    "robot": "The user agent is on the robots list.",
    "ai_off": "The platform has AI metrics turned off.",
    "not_prompted": "The AI response was automatic, preconfigured or saved.",
    "unknown_item": "Held: it names something that the catalog lacks, and counts once the catalog has it.",
    "no_content": "It names nothing that can be counted, such as a journal's own page.",
    "double_click": "The same reader did the same again within 30 seconds.",
}

REASONS = {COUNTED: "Counted.", **UNREADABLE, **DROPPED}


def label(reason: str) -> str:
    """As a heading: `not_ai` is "Not AI"."""
    words = " ".join("AI" if word == "ai" else word for word in reason.split("_"))
    return words[:1].upper() + words[1:]
