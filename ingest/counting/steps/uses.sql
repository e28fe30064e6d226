-- The order of events: by time, and within an instant by their other fields. It is one number, which sorts several
-- times faster than the three: the time above bit 64, then 32 bits each for the target and the visitor.
CREATE MACRO turn(time, target, visitor) AS
    (epoch_us(time)::HUGEINT << 64) + (target::BIGINT << 32) + visitor;

-- Puts an event after all others, and keeps its order among those so put. A time takes 52 bits, so a turn 116.
CREATE MACRO put_last(turn) AS turn + (1::HUGEINT << 120);

-- A response is one line: its first, among those that best say who asked.
CREATE TABLE responses AS
SELECT response, lines.* FROM lines JOIN logged_responses USING (id) JOIN visitors USING (visitor)
WHERE reason = 'counted'
QUALIFY row_number() OVER (
    PARTITION BY response ORDER BY customer_id IS NULL, affiliation IS NULL, reader IS NULL, turn(time, target, visitor), id
) = 1;

-- Join in the order written. DuckDB takes the filters to leave few lines, and would build its hash tables of those.
SET GLOBAL disabled_optimizers = 'compressed_materialization,join_order,build_side_probe_side';

-- One row for each item that a line investigates, requests or is denied. A used chunk is an investigation or request.
CREATE TABLE touches AS
WITH touched AS (
    SELECT id, day, time, target, visitor, session, kind, access_method, release, item, component, only_if_controlled,
        false AS for_the_rest
    FROM lines JOIN target_items USING (target)
    WHERE reason = 'counted' AND kind NOT IN ('search', 'ai_response') AND in_period(day, first_day, end_day)
    UNION ALL
    SELECT id, day, time, target, visitor, session, if(full_text, 'request', 'investigation')::line_action,
        access_method, '5.1'::release_name, item, component, false, false
    FROM responses JOIN chunks USING (response)
    UNION ALL
    SELECT id, day, time, target, visitor, session, kind, access_method, '5.1'::release_name, item, NULL,
        kind <> 'request', for_the_rest
    FROM whole_touches
)
SELECT id, day, visitor, session, kind, access_method, release, if(for_the_rest, -content, content) AS content, component,
    title, book, turn(time, target, visitor) AS turn, attributed, place,
    access_type * len([{{r5_access_types}}])::TINYINT + r5_access_type AS access,  -- One number for each pair.
    -- The event's database, if the item is in it, else the first that the item lists.
    CASE WHEN named IS NOT NULL THEN list_filter(named, lambda id: list_contains(databases, id))[1] END AS named_database,
    coalesce(named_database, first_database) AS database
FROM touched LEFT JOIN (SELECT target, databases AS named FROM subjects WHERE databases IS NOT NULL) USING (target)
JOIN contents ON contents.item = touched.item AND day >= since AND day < until
JOIN places USING (visitor, day)
WHERE controlled OR NOT only_if_controlled;

SET GLOBAL disabled_optimizers = 'compressed_materialization';

-- Usage counts alike in both releases, but for a session's use of a title as a whole, or under several Access_Types.
-- An item keeps the database, place and attribution of its first use in the session. AI use keeps its own.
CREATE TABLE uses AS
WITH used AS NOT MATERIALIZED (
    FROM touches WHERE kind IN ('investigation', 'request')
), apart AS (
    SELECT session, title FROM used WHERE title IS NOT NULL AND (book OR release <> 'both') AND access_method <> 'Agent'
    GROUP BY ALL HAVING bool_or(release <> 'both') OR min(access) < max(access)
), unsteady AS (
    -- In any other session each use is like the first, which spares nearly all of them a sort.
    SELECT session FROM (SELECT session, hash(named_database, attributed, place) AS setting FROM used)
    GROUP BY session HAVING min(setting) < max(setting)
), by_release AS NOT MATERIALIZED (
    SELECT used.* REPLACE (coalesce(each_release.release, used.release) AS release)
    FROM used LEFT JOIN (
        SELECT session, title, unnest(['5.1', '5'])::release_name AS release, 'both'::release_name AS shared FROM apart
    ) AS each_release ON (used.session, used.title, used.release) = (each_release.session, each_release.title, shared)
)
SELECT id, day, visitor, session, kind = 'request' AS request, access_method, release, content, component, book, turn,
    database, attributed, place
FROM by_release ANTI JOIN unsteady USING (session)
UNION ALL
SELECT id, day, visitor, session, kind = 'request' AS request, access_method, release, content, component, book, turn,
    first(database) OVER in_session AS database, first(attributed) OVER in_session AS attributed,
    first(place) OVER in_session AS place
FROM by_release SEMI JOIN unsteady USING (session)
WINDOW in_session AS (
    PARTITION BY session, content, release, access_method = 'Agent' ORDER BY turn ROWS UNBOUNDED PRECEDING
);
