-- In Release 5.1, a request or denial of a whole book is one of each of its segments. A row for each line and segment
-- would fill the disk, so segments that count alike form a set. A line touches the set's first segment, any that its
-- session also used singly, and once "the rest". The rest has minus the first segment's `content`, and becomes
-- segments again only when the uses have been added up.
CREATE TABLE whole_lines AS
SELECT id, day, time, target, visitor, session, kind, access_method, whole_title AS title
FROM lines JOIN (SELECT target, whole_title, segmented_from FROM subjects JOIN segmented_titles USING (whole_title)) USING (target)
WHERE reason = 'counted' AND kind IN ('request', 'no_license', 'limit_exceeded') AND day >= segmented_from;

CREATE TABLE set_members AS
SELECT day, segments.title, item, content, min(item) OVER alike AS first_item, -arg_min(content, item) OVER alike AS rest
FROM (SELECT DISTINCT day, title FROM whole_lines) JOIN segments USING (title)
JOIN contents ON item = segments.id AND day >= since AND day < until
WHERE day >= first_day
WINDOW alike AS (PARTITION BY day, segments.title, yop, access_type, r5_access_type, databases);

CREATE TABLE used_singly AS
SELECT session, title, item, content, rest
FROM (
    SELECT DISTINCT session, day, item FROM lines JOIN target_items USING (target)
    WHERE reason = 'counted' AND kind IN ('investigation', 'request') AND session IN (SELECT session FROM whole_lines)
) JOIN set_members USING (day, item) SEMI JOIN (FROM whole_lines WHERE kind = 'request') USING (session, title)
WHERE item <> first_item;

-- The first segment is always touched by itself, since it is the one that may have the Unique_Title metrics.
CREATE VIEW whole_touches AS
SELECT whole_lines.*, first_item AS item, for_the_rest
FROM whole_lines JOIN (SELECT DISTINCT day, title, first_item, item <> first_item AS for_the_rest FROM set_members)
USING (day, title)
UNION ALL
SELECT whole_lines.*, item, false FROM whole_lines JOIN used_singly USING (session, title) WHERE kind = 'request';

CREATE VIEW rest_members AS SELECT day, rest AS content, content AS member FROM set_members WHERE item <> first_item;
