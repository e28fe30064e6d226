INSERT INTO located
SELECT number, place, {{first_day}}, {{end_day}}
FROM (SELECT (number + first_ipv4())::UHUGEINT AS number, place FROM ipv4_places UNION ALL FROM ipv6_places)
WHERE place IS NOT NULL;
