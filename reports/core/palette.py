"""A page's colours from one colour of a brand. Each is darkened or lightened until text has WCAG AA's contrast."""

from collections.abc import Callable

BLACK, WHITE = "#000000", "#ffffff"
_TEXT_CONTRAST = 4.6  # AA asks for 4.5.
# Every background in base.css is at least this light, or in the dark scheme at most this light.
_LIGHT_GROUND, _DARK_GROUND = 0.84, 0.032


def _channels(colour: str) -> bytes:
    return bytes.fromhex(colour.removeprefix("#"))


def luminance(colour: str) -> float:
    shares = (channel / 255 for channel in _channels(colour))
    red, green, blue = (each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4 for each in shares)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def _mix(colour: str, other: str, share: float) -> str:
    pairs = zip(_channels(colour), _channels(other), strict=True)
    return "#" + bytes(round(own + (theirs - own) * share) for own, theirs in pairs).hex()


def _shifted(colour: str, toward: str, fits: Callable[[float], bool]) -> str:
    return next(mixed for step in range(101) if fits(luminance(mixed := _mix(colour, toward, step / 100))))


def light(colour: str) -> dict[str, str]:
    accent = _shifted(colour, BLACK, lambda own: (_LIGHT_GROUND + 0.05) / (own + 0.05) >= _TEXT_CONTRAST)
    soft = _shifted(accent, WHITE, lambda own: own >= _LIGHT_GROUND)
    return _variables(accent, _mix(accent, BLACK, 0.25), soft, WHITE)


def dark(colour: str) -> dict[str, str]:
    accent = _shifted(colour, WHITE, lambda own: (own + 0.05) / (_DARK_GROUND + 0.05) >= _TEXT_CONTRAST)
    soft = _shifted(accent, BLACK, lambda own: own <= _DARK_GROUND)
    return _variables(accent, _mix(accent, WHITE, 0.3), soft, BLACK)


def _variables(accent: str, strong: str, soft: str, on_accent: str) -> dict[str, str]:
    return {"accent": accent, "accent-strong": strong, "accent-soft": soft, "on-accent": on_accent, "chart": accent}
