-- A line counts as often as the one file that holds it most often: its nth copy counts in the first file with one.
CREATE TABLE twins AS
WITH overlapping AS (
    SELECT id, file, hash({{fields}}) AS rough FROM events
    SEMI JOIN shared_times ON events.day = shared_times.day AND time BETWEEN first_time AND last_time
), in_several_files AS (
    SELECT id FROM overlapping
    SEMI JOIN (SELECT rough FROM overlapping GROUP BY rough HAVING min(file) < max(file)) USING (rough)
), copies AS (
    SELECT *, row_number() OVER (PARTITION BY fingerprint, file ORDER BY id) AS nth
    FROM (
        SELECT id, file, source, day, event_id, response_id, {{fingerprint}} AS fingerprint
        FROM events SEMI JOIN in_several_files USING (id)
    )
)
SELECT id, day, event_id, response_id, source, min(source) OVER (PARTITION BY fingerprint) AS first_source,
    file > min(file) OVER (PARTITION BY fingerprint, nth) AS repeated
FROM copies;

-- Sources that hold the same line mean the same by its event_id and response_id, and this chains. The first of them by
-- name stands for all, so that the order of uploads decides nothing.
CREATE TABLE shared_ids AS
WITH RECURSIVE links AS MATERIALIZED (
    SELECT DISTINCT day, shared_id, unnest([source, first_source]) AS one, unnest([first_source, source]) AS other
    FROM (SELECT *, unnest(['event ' || event_id, 'response ' || response_id]) AS shared_id FROM twins WHERE source <> first_source)
    WHERE shared_id IS NOT NULL
), reached(day, shared_id, source, reach) AS (
    FROM links
    UNION
    SELECT day, shared_id, source, other FROM reached JOIN links USING (day, shared_id) WHERE one = reach
)
SELECT day, shared_id, source, min(reach) AS first_source FROM reached GROUP BY ALL;

-- Events that share an event_id within a source and a day count once. The rows of a flat table are one response's
-- chunks, so they may share its id.
CREATE TABLE repeats AS
SELECT id FROM twins WHERE repeated
UNION ALL
SELECT id FROM (
    SELECT id, day, time, event_id, coalesce(first_source, source) AS source, {{fingerprint}} AS fingerprint,
        CASE WHEN action = 'ai_response' AND item IS NOT NULL THEN [item, chunk] END AS flat_chunk
    FROM (SELECT *, 'event ' || event_id AS shared_id FROM events WHERE event_id IS NOT NULL)
    ANTI JOIN (FROM twins WHERE repeated) USING (id) LEFT JOIN shared_ids USING (day, shared_id, source)
)
QUALIFY row_number() OVER (PARTITION BY source, day, event_id, flat_chunk ORDER BY time, fingerprint, id) > 1;
