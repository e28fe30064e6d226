CREATE TABLE screened AS FROM screened_lines;

-- If the same reader does the same again within the window, the earlier line goes. This chains.
CREATE TABLE double_clicks AS
SELECT id FROM screened
WHERE (reason IS NULL OR reason IN ('unknown_item', 'no_content')) AND NOT nameless AND kind NOT IN ('search', 'ai_response')
QUALIFY lead(time) OVER (PARTITION BY reader_key, click, kind ORDER BY time, target, visitor, id)
    <= time + INTERVAL ({{double_click_seconds}}) SECOND;

-- The next day's first seconds have done their job, and are left out from here on.
CREATE TABLE lines AS
SELECT id, day, time, target, visitor, kind, access_method, session, federated, automated,
    coalesce(reason, if(id IN (FROM double_clicks), 'double_click'::line_reason, 'counted'::line_reason)) AS reason
FROM screened SEMI JOIN days USING (day);

CREATE TABLE next_day_targets AS
SELECT DISTINCT day - 1 AS day, target FROM screened JOIN wanted_days USING (day) WHERE time <= window_end;

DROP TABLE screened;
DROP VIEW screened_lines;
DROP TABLE logged_lines;
