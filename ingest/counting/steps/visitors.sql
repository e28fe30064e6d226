-- Who it was, judged once for all lines that agree in it.
CREATE TABLE logged_visitors AS FROM {{distinct_visitors}};

CREATE TABLE agents AS
SELECT user_agent, {{agent_kind}} AS agent_kind
FROM (SELECT DISTINCT user_agent FROM logged_visitors WHERE user_agent IS NOT NULL);

-- As a condition above, DuckDB would try the lists on each visitor rather than on each user agent.
DELETE FROM agents WHERE agent_kind IS NULL;

-- The client is the last hop that is no trusted proxy. Anything before that hop could be forged.
CREATE TABLE hops AS
WITH listed AS (
    SELECT visitor, list_append(string_split(forwarded_for, ','), ip) AS chain FROM logged_visitors
), each_hop AS (
    SELECT visitor, generate_subscripts(chain, 1) AS place, unnest(chain) AS hop FROM listed
), trimmed AS MATERIALIZED (
    SELECT visitor, place, if(contains(hop, ' ') OR contains(hop, '"'), trim(hop, ' "'), hop) AS logged FROM each_hop
), cleaned AS MATERIALIZED (
    SELECT visitor, place, lower(split_part(without_port(logged), '%', 1)) AS text
    FROM trimmed WHERE logged NOT IN ('', '-')
), halves AS (
    -- What stands before and after an IPv6 address's `::`, with four digits to each group.
    SELECT visitor, place, text, [coalesce(array_to_string([
        CASE WHEN contains(part, '.') THEN coalesce(printf('%08x', octets_number(string_split(part, '.'))), '?')
            WHEN len(part) <= 4 THEN lpad(part, 4, '0') ELSE '?' END
        FOR part IN string_split(half, ':') IF part <> ''
    ], ''), '') FOR half IN string_split(text, '::')] AS half
    FROM cleaned WHERE contains(text, ':')
), spelled_out AS (
    SELECT visitor, place, text, CASE len(half)
        WHEN 1 THEN half[1] WHEN 2 THEN half[1] || repeat('0', 32 - len(half[1]) - len(half[2])) || half[2]
    END AS digits
    FROM halves
)
SELECT visitor, place, text, CASE WHEN regexp_full_match(digits, '[0-9a-f]{32}') THEN hex_number(digits) END AS number
FROM spelled_out
UNION ALL
SELECT visitor, place, text, (first_ipv4() + octets_number(octets))::UHUGEINT
FROM (SELECT *, string_split(text, '.') AS octets FROM cleaned WHERE NOT contains(text, ':'));

CREATE TABLE listed_addresses AS
SELECT number, bool_or(list = 'trusted') AS trusted, bool_or(list = 'excluded') AS excluded, bool_or(list = 'tdm') AS tdm
FROM (SELECT DISTINCT number FROM hops)
JOIN address_lists ON number BETWEEN hex_number(first) AND hex_number(last)
GROUP BY number;

-- Servers have many words for a reader who is not signed in. Taken as an id, each would make one reader of them all.
CREATE MACRO identity(name, outside_source) AS CASE
    WHEN lower(name) NOT IN ('', '-', ':guest', 'anonymous', 'anonymoususer', 'null', '(null)', 'none', 'undefined', 'unknown')
    THEN coalesce(outside_source || '/', '') || name END;

CREATE TABLE visitors AS
WITH clients AS (
    SELECT visitor, arg_max_null(number, rank) AS number, arg_max(text, rank) AS text,
        max(rank) < 0 AS is_proxy, arg_min(number, place) AS first_number
    FROM (SELECT hops.*, if(trusted, -place, place) AS rank FROM hops LEFT JOIN listed_addresses USING (number))
    GROUP BY visitor
), known AS (
    SELECT logged_visitors.*, number, agent_kind, coalesce(excluded, false) AS excluded,
        coalesce(tdm OR user_id IN (FROM tdm_users), false) AS tdm,
        is_proxy, if(first_number <> number, first_number, NULL) AS forwarded_number,
        if(number IS NULL, text, address_text(number)) AS address,
        'session:' || identity(session_id, outside_source) AS logged_session,
        coalesce(
            'user:' || identity(user_id, outside_source),
            'cookie:' || identity(user_cookie, outside_source),
            logged_session,
            CASE WHEN address IS NOT NULL OR user_agent <> '' THEN concat('address:', address, ' ', user_agent) END
        ) AS reader
    FROM logged_visitors
    LEFT JOIN clients USING (visitor) LEFT JOIN listed_addresses USING (number) LEFT JOIN agents USING (user_agent)
)
SELECT *, hash(reader) AS reader_key, hash(coalesce(logged_session, reader)) AS session_key FROM known;

DROP TABLE hops;
DROP TABLE logged_visitors;
