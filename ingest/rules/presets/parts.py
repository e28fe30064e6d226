"""What the presets are made of. RE2 cannot say "but not", so exceptions are earlier rules that ignore."""

from typing import Any, NamedTuple

StoredRule = dict[str, Any]

END = r"/?(?:\?|$)"
QUERY = r"\?(?:.*&)?"  # Up to any parameter of the query
LATER_PAGE = r"(?:[2-9]|[1-9]\d)"
ASSET = r"\.(?i:css|js|png|jpe?g|gif|svg|webp|ico|woff2?|[ot]tf|eot)(?:\?|$)"
EMBEDDED = r"\.(?i:css|js|png|jpe?g|gif|svg|webp|avif|ico|woff2?|[ot]tf|eot|mp[34]|m4[av]|webm|og[agv]|wav|mov|vtt)"
POST = {"method": "^POST$"}

APACHE_FORMAT = '%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-Agent}i" "%{Content-Type}o" "%{Location}o"'
NGINX_FORMAT = (
    '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" '
    '"$http_user_agent" "$sent_http_content_type" "$sent_http_location"'
)


class Preset(NamedTuple):
    label: str
    note: str  # How the catalog must name items
    rules: list[StoredRule]
    limits: tuple[str, ...] = ()  # What a web log cannot tell

    @property
    def log_formats(self) -> dict[str, str]:
        """By server, if its rules can use more than the combined format has."""
        asked = {name for each in self.rules for name in each.get("where", ())}
        return {"Apache": APACHE_FORMAT, "nginx": NGINX_FORMAT} if asked - {"method", "referrer"} else {}

    def advice(self) -> list[str]:
        formats = [
            f"For {server}, log in this format, and give it as the log's format: {text}"
            for server, text in self.log_formats.items()
        ]
        return [f"{self.label}: {self.note}", *self.limits, *formats]


def rule(action: str, pattern: str, **options: Any) -> StoredRule:
    if action == "ignore":
        pattern = pattern.replace("(?P<item>", "(?:")
    return {"pattern": pattern, "action": action, **options}


def of_type(data_type: str, *rules: StoredRule) -> list[StoredRule]:
    return [each | {"data_type": data_type} if "<item>" in each["pattern"] else each for each in rules]
