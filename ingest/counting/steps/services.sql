-- What each outside AI service used, by title. It is kept beside the findings, and changes no figure of a report.
-- An item is unique within a service's session, whatever another service or the platform's own AI used.
INSERT INTO findings BY NAME
WITH outside AS (
    SELECT visitor, outside_source AS name FROM visitors WHERE outside_source IS NOT NULL
), by_title AS (
    SELECT day, name, title, count(*) AS service_chunks, count(*) FILTER (request) AS service_full_chunks,
        count(DISTINCT (session, content)) AS service_items,
        count(DISTINCT (session, content)) FILTER (request) AS service_full_items
    FROM uses JOIN outside USING (visitor) JOIN (SELECT content, title FROM contents) USING (content) GROUP BY ALL
)
FROM (UNPIVOT by_title ON COLUMNS('^service_') INTO NAME kind VALUE lines) WHERE lines > 0
UNION ALL BY NAME
SELECT day, name, 'service_responses' AS kind, count(*) AS lines FROM responses JOIN outside USING (visitor) GROUP BY ALL
UNION ALL BY NAME
SELECT day, name, 'service_lines' AS kind, count(*) AS lines FROM lines JOIN outside USING (visitor)
WHERE reason = 'counted' GROUP BY ALL;
