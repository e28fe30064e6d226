"""Country codes. Reports may hold only those of ISO 3166-1."""

# Written out, since importing pycountry would slow every count. A test compares the two.
_CODES = """
    AD AE AF AG AI AL AM AO AQ AR AS AT AU AW AX AZ BA BB BD BE BF BG BH BI BJ BL BM BN BO BQ BR BS BT BV BW BY BZ
    CA CC CD CF CG CH CI CK CL CM CN CO CR CU CV CW CX CY CZ DE DJ DK DM DO DZ EC EE EG EH ER ES ET FI FJ FK FM FO
    FR GA GB GD GE GF GG GH GI GL GM GN GP GQ GR GS GT GU GW GY HK HM HN HR HT HU ID IE IL IM IN IO IQ IR IS IT JE
    JM JO JP KE KG KH KI KM KN KP KR KW KY KZ LA LB LC LI LK LR LS LT LU LV LY MA MC MD ME MF MG MH MK ML MM MN MO
    MP MQ MR MS MT MU MV MW MX MY MZ NA NC NE NF NG NI NL NO NP NR NU NZ OM PA PE PF PG PH PK PL PM PN PR PS PT PW
    PY QA RE RO RS RU RW SA SB SC SD SE SG SH SI SJ SK SL SM SN SO SR SS ST SV SX SY SZ TC TD TF TG TH TJ TK TL TM
    TN TO TR TT TV TW TZ UA UG UM US UY UZ VA VC VE VG VI VN VU WF WS YE YT ZA ZM ZW
"""
# Each code, and the European Union's own for the United Kingdom and Greece. Others, such as XK and EU, are no country.
ISO_CODES = {code: code for code in _CODES.split()} | {"UK": "GB", "EL": "GR"}


def iso_code(text: str) -> str:
    """Empty for what is no country's code."""
    return ISO_CODES.get(text.upper(), "")


def country_name(code: str) -> str:
    """The everyday name, for pages. Reports give ISO's own."""
    import pycountry  # Slow to import.

    country = pycountry.countries.get(alpha_2=code) if code else None
    return getattr(country, "common_name", country.name) if country else code or "Unknown"


# Usage stores a code of ISO 3166-2 as a number in base 36, which keeps its rows narrow and quick to write.
def subdivision_number(code: str) -> int:
    return int(code.replace("-", ""), 36)


def subdivision_code(number: int) -> str:
    text = ""
    while number:
        number, digit = divmod(number, 36)
        text = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[digit] + text
    return f"{text[:2]}-{text[2:]}"
