-- The IP addresses to look up in one GeoIP file. A trusted proxy's own address says nothing of its readers.
WITH addresses AS MATERIALIZED (
    SELECT DISTINCT number FROM visitors
    SEMI JOIN (FROM lines WHERE reason = 'counted' AND day >= {{first_day}} AND day < {{end_day}}) USING (visitor)
    WHERE number IS NOT NULL AND NOT is_proxy
)
SELECT (SELECT coalesce(list_sort(list(number::BIGINT - first_ipv4())), []) FROM addresses WHERE is_ipv4(number)),
    (SELECT coalesce(list(number::VARCHAR), []) FROM addresses WHERE NOT is_ipv4(number));
