CREATE TABLE lines AS SELECT * REPLACE (coalesce(reason, 'counted'::line_reason) AS reason) FROM screened_lines;

-- If the same reader does the same again within the window, the earlier line goes. This chains.
CREATE TABLE double_clicks AS
SELECT id FROM lines
WHERE reason IN ('counted', 'unknown_item', 'no_content') AND NOT nameless AND kind NOT IN ('search', 'ai_response')
QUALIFY lead(time) OVER (PARTITION BY reader_key, click, kind ORDER BY time, target, visitor, id)
    <= time + INTERVAL ({{double_click_seconds}}) SECOND;

UPDATE lines SET reason = 'double_click' WHERE reason = 'counted' AND id IN (FROM double_clicks);

-- A search rule's group `click` marks a further page, and holds its terms. That is no new search once the reader has
-- searched for them on that day.
UPDATE lines SET reason = 'ignored' WHERE id IN (
    WITH searches AS MATERIALIZED (
        SELECT id, reader_key, day, url, click_name, (time, click_name IS NOT NULL, target, visitor, id) AS place
        FROM lines JOIN (SELECT target, url, click_name FROM targets WHERE kind = 'search') USING (target)
        WHERE reason = 'counted'
    ), firsts AS (
        SELECT reader_key, day, paged.click_name, min(place) AS first_place
        FROM (SELECT DISTINCT reader_key, day, click_name FROM searches WHERE click_name IS NOT NULL) AS paged
        JOIN searches USING (reader_key, day) WHERE contains(url || '&', paged.click_name || '&') GROUP BY ALL
    )
    SELECT id FROM searches JOIN firsts USING (reader_key, day, click_name) WHERE place > first_place
);

-- The next day's first seconds have done their job, and are left out from here on. The day's index keeps their names.
CREATE TABLE next_day_targets AS
SELECT DISTINCT day - 1 AS day, target FROM lines JOIN wanted_days USING (day) WHERE time <= window_end;

DELETE FROM lines WHERE day NOT IN (FROM days);

DROP VIEW screened_lines;
DROP TABLE logged_lines;
ALTER TABLE lines DROP COLUMN click;
ALTER TABLE lines DROP COLUMN nameless;
ALTER TABLE lines DROP COLUMN reader_key;
