-- Signs that a log's readers were not told apart. symptoms.py says how many lines of a whole log make each a warning.
CREATE MACRO is_private(address) AS regexp_matches(
    address, '^(::1$|(10|127|172\.(1[6-9]|2\d|3[01])|192\.168|100\.(6[4-9]|[7-9]\d|1[01]\d|12[0-7]))\.\d|f[cd][0-9a-f]{2}:)'
);

CREATE TABLE reader_lines AS
SELECT log, day, visitor, count(*) AS lines FROM lines JOIN parts ON part = id >> 32
WHERE reason IN ({{reader_reasons}}) AND access_method = 'Regular' AND outside_source IS NULL GROUP BY ALL;

-- A few lines prove little, so a source's many small logs of a day are also judged as one, under minus the first's id.
CREATE TABLE batches AS
SELECT log, day, -min(log) OVER same_day AS batch, sum(lines) OVER same_day AS all_lines
FROM (SELECT log, day, sum(lines) AS lines FROM reader_lines GROUP BY ALL) JOIN (SELECT DISTINCT log, source FROM parts) USING (log)
WHERE lines < {{small_log}} WINDOW same_day AS (PARTITION BY source, day)
QUALIFY count(*) OVER same_day >= {{least_small_logs}} AND all_lines >= {{small_log}};

CREATE VIEW judged_lines AS
FROM reader_lines UNION ALL SELECT batch, day, visitor, lines FROM reader_lines JOIN batches USING (log, day);

CREATE VIEW symptoms AS
WITH day_lines AS (
    SELECT log, day, sum(lines) AS all_lines FROM judged_lines GROUP BY ALL
), by_address AS NOT MATERIALIZED (
    -- The lines whose reader or institution depends on the IP address.
    FROM judged_lines JOIN visitors USING (visitor)
    WHERE address IS NOT NULL AND (starts_with(reader, 'address:')
        OR (customer_id IS NULL AND visitor NOT IN (SELECT visitor FROM named_institutions)))
), busy_addresses AS MATERIALIZED (
    SELECT log, day, address FROM by_address JOIN day_lines USING (log, day)
    GROUP BY ALL HAVING sum(lines) * 5 >= any_value(all_lines)
), busy AS MATERIALIZED (
    SELECT log, day, visitor, address, lines, hash(user_agent, user_id) AS witness
    FROM by_address SEMI JOIN busy_addresses USING (log, day, address)
), identities AS NOT MATERIALIZED (
    SELECT log, day, lines, address, hash(identity) AS identity FROM (
        SELECT log, day, lines, address, unnest(list_distinct([reader, logged_session])) AS identity
        FROM judged_lines JOIN visitors USING (visitor) WHERE address IS NOT NULL AND NOT starts_with(reader, 'address:')
    )
), busy_identities AS (
    SELECT log, day, identity FROM identities JOIN day_lines USING (log, day)
    GROUP BY ALL HAVING sum(lines) * 5 >= any_value(all_lines)
)
SELECT log, day, 'trusted_proxy_as_reader' AS kind, min(address) AS subject, sum(lines)::BIGINT AS lines,
    []::UBIGINT[] AS witnesses
FROM by_address WHERE is_proxy GROUP BY log, day
UNION ALL
-- A private IP address behind a public one is a campus's own affair. A few behind many are servers', not readers'.
SELECT log, day, 'untrusted_proxy', arg_max(address, (of_address, address)), sum(lines), [] FROM (
    SELECT log, day, address, forwarded_number, lines, sum(lines) OVER (PARTITION BY log, day, address) AS of_address
    FROM by_address WHERE CASE WHEN forwarded_number IS NOT NULL
        THEN is_private(address) OR NOT is_private(address_text(forwarded_number)) END
) GROUP BY log, day HAVING count(DISTINCT address) <= 4 * count(DISTINCT forwarded_number)
AND (count(DISTINCT address) <= 2 OR count(DISTINCT forwarded_number) > 1)
UNION ALL
SELECT log, day, 'cloudflare_address', min(address), sum(lines), [] FROM by_address WHERE {{is_cloudflare}} GROUP BY log, day
UNION ALL
SELECT log, day, 'private_address', address, sum(lines), min(DISTINCT witness, {{most_witnesses}})
FROM busy ANTI JOIN attributions USING (visitor, day) WHERE is_private(address) GROUP BY ALL
UNION ALL
SELECT log, day, 'one_address', address, sum(lines), min(DISTINCT witness, {{most_witnesses}}) FROM busy GROUP BY ALL
UNION ALL
SELECT log, day, 'few_addresses', address, sum(lines), min(DISTINCT witness, {{most_witnesses}})
FROM busy ANTI JOIN attributions USING (visitor, day) GROUP BY ALL
UNION ALL
SELECT DISTINCT batch, day, 'readers', '', all_lines, [] FROM batches
UNION ALL
SELECT log, day, 'one_identity', identity::VARCHAR, sum(lines), min(DISTINCT hash(address), {{most_witnesses}})
FROM identities SEMI JOIN busy_identities USING (log, day, identity) GROUP BY ALL
UNION ALL
SELECT log, day, 'assets', '', count(*), [] FROM lines JOIN parts ON part = id >> 32
WHERE reason = 'no_rule' AND target IN (SELECT target FROM targets WHERE targets.reason = 'no_rule' AND is_asset(url))
GROUP BY log, day;
