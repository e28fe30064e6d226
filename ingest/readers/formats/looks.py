"""What the values of a web log look like, for formats that do not name them. Python and DuckDB both take these."""

import re

IP = r"(?:\d+\.\d+\.\d+\.\d+|(?:[0-9A-Fa-f:]*::|(?:[0-9A-Fa-f]+:){6})[0-9A-Fa-f:.]*)"
HOP = rf"(?:{IP}(?::\d+)?|\[{IP}\](?::\d+)?|unknown)"
HOPS = rf"{HOP}(?: *, *{HOP})*"
MEDIA_TYPE = r"(?:application|text|image|audio|video)/[\w.+-]+"
USER_AGENT = re.compile(r"(?!HTTP/|TLS)[A-Za-z][\w .-]{0,40}/\d")


def is_ip_address(word: str) -> str:
    """SQL. It may have a port."""
    return f"CASE WHEN {word} = '-' THEN false ELSE regexp_full_match({word}, '{HOP},?') AND {word} <> 'unknown' END"
