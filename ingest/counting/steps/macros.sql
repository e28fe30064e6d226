-- No step relies on the order of a table's rows, and its keys are narrow already.
SET GLOBAL preserve_insertion_order = false;
SET GLOBAL disabled_optimizers = 'compressed_materialization';

-- A line's id has its part above bit 32, and below that its place after the part's first line.
CREATE MACRO line_number(id, first_line) AS first_line + (id & 4294967295);

-- From `first_day` up to, but not on, `end_day`. Null is no bound.
CREATE MACRO in_period(day, first_day, end_day) AS coalesce(day >= first_day, true) AND coalesce(day < end_day, true);

-- IP addresses are numbers, with IPv4 mapped into IPv6, so that every spelling of one is the same.
CREATE MACRO hex_number(digits) AS
    (('0x' || digits[1:16])::UBIGINT::UHUGEINT << 64) + ('0x' || digits[17:32])::UBIGINT::UHUGEINT;

CREATE MACRO without_port(text) AS CASE
    WHEN NOT contains(text, ':') THEN text
    WHEN starts_with(text, '[') THEN split_part(text[2:], ']', 1)
    WHEN len(string_split(text, ':')) = 2 THEN split_part(text, ':', 1)
    ELSE regexp_replace(text, '(\.\d+):\d+$', '\1')
END;

CREATE MACRO octets_number(octets) AS CASE WHEN len(octets) = 4 THEN
    16777216::BIGINT * TRY_CAST(octets[1] AS UTINYINT) + 65536::BIGINT * TRY_CAST(octets[2] AS UTINYINT)
    + 256::BIGINT * TRY_CAST(octets[3] AS UTINYINT) + TRY_CAST(octets[4] AS UTINYINT)
END;

-- ::ffff:0.0.0.0
CREATE MACRO first_ipv4() AS 281470681743360;
CREATE MACRO is_ipv4(number) AS number BETWEEN first_ipv4() AND first_ipv4() + 4294967295;
CREATE MACRO bits(number, shift, mask) AS ((number >> shift::UHUGEINT) & mask::UHUGEINT)::INTEGER;

CREATE MACRO dotted(number) AS concat_ws('.', number >> 24 & 255, number >> 16 & 255, number >> 8 & 255, number & 255);

CREATE MACRO address_text(number) AS if(
    is_ipv4(number), dotted(number::BIGINT),
    array_to_string([printf('%x', bits(number, shift, 65535)) FOR shift IN range(112, -1, -16)], ':'));

-- A name without its letter case, and a DOI without the ways in which people prefix it.
CREATE MACRO decoded(text) AS CASE WHEN contains(text, '%') THEN coalesce(try(url_decode(text)), text) ELSE text END;

CREATE MACRO bare(name) AS CASE WHEN contains(name, ':') OR contains(name, '.org/')
    THEN regexp_replace(decoded(name), '(?i)^(?:(?:https?://)?(?:dx\.|www\.)?doi\.org/|doi:\s*|info:doi/)(10\.)', '\1')
    ELSE name
END;

CREATE MACRO folded(name) AS nfc_normalize(lower(bare(name)));

-- An ISSN, or an ISBN of either length, without hyphens. An ISBN loses its check digit, which the lengths differ in.
CREATE MACRO compact_number(digits) AS CASE
    WHEN regexp_full_match(digits, '\d{13}') THEN digits[1:12]
    WHEN regexp_full_match(digits, '\d{9}[\dX]') THEN '978' || digits[1:9]
    WHEN regexp_full_match(digits, '\d{7}[\dX]') THEN digits
END;

CREATE MACRO standard_number(name) AS compact_number(upper(translate(name, '- ', '')));

-- As the preset for Janeway names a preprint.
CREATE MACRO preprint_id(name) AS CASE WHEN starts_with(name, 'repository/') THEN name[len('repository/') + 1:] END;

-- A name as the index of a day holds it. The top bit keeps it apart from the ids there.
CREATE MACRO name_token(name) AS md5_number_lower(name) | (1::UBIGINT << 63::UBIGINT);

-- A path with a star for each part that holds a digit. Twice, since neighbouring parts share a slash.
CREATE MACRO url_shape(url) AS
    regexp_replace(regexp_replace(split_part(url, '?', 1), '/[^/]*\d[^/]*?(\.[a-zA-Z]{2,5})?(/|$)', '/*\1\2', 'g'),
        '/[^/*]*\d[^/]*?(\.[a-zA-Z]{2,5})?(/|$)', '/*\1\2', 'g')[:200];

CREATE MACRO is_asset(url) AS
    regexp_matches(split_part(url, '?', 1), '(?i)\.(css|js|mjs|map|png|jpe?g|gif|svg|webp|avif|ico|woff2?|ttf|otf|eot)$');

-- The position under which stored usage holds a value.
CREATE MACRO code(names, name) AS (list_position(names, name) - 1)::TINYINT;

CREATE TYPE line_reason AS ENUM ({{reasons}});
CREATE TYPE line_action AS ENUM ({{actions}});
CREATE TYPE method_name AS ENUM ({{access_methods}});
CREATE TYPE release_name AS ENUM ({{releases}});
