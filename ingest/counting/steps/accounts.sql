CREATE TABLE agent_names AS SELECT user_agent, {{agent_name}} AS agent_name FROM agents;

-- Lines with what became of them and all that is known of them.
CREATE MACRO detailed(some_lines) AS TABLE
SELECT id, log, member, line_number(id, first_line) AS line, day, time, lines.reason, lines.kind AS action,
    lines.access_method, method, url, status, rule, item_name, title_name, subjects.item,
    coalesce(whole_title, catalog_items.title) AS title, databases, visitor, session, reader, address, user_agent, agent_name
FROM query_table(some_lines) AS lines JOIN parts ON part = id >> 32
JOIN (SELECT * EXCLUDE (reason, kind, access_method, item, title) FROM targets) USING (target)
JOIN subjects USING (target) JOIN visitors USING (visitor) LEFT JOIN agent_names USING (user_agent)
LEFT JOIN (SELECT id AS item_id, title FROM catalog_items) AS catalog_items ON item_id = subjects.item;

CREATE VIEW line_details AS FROM detailed('lines');

CREATE TABLE tallied AS
SELECT log, day, reason, count(*) AS lines, min(id, 3) AS first_ids FROM lines JOIN parts ON part = id >> 32 GROUP BY ALL;

CREATE TABLE sample_lines AS FROM lines WHERE id IN (SELECT unnest(first_ids) FROM tallied);
CREATE TABLE ai_fetches AS FROM lines WHERE reason IN ('ai_agent', 'ai_crawler');

CREATE VIEW tallies AS
WITH samples AS (
    SELECT log, day, reason, to_json(list({
        'member': member, 'line': line,
        'text': concat_ws(' ', method, coalesce(url, concat_ws(' ', action, item_name, title_name))[:300], status),
        'detail': CASE WHEN reason = 'unknown_item' THEN coalesce(item_name, title_name, '')[:300]
            WHEN reason IN ('ai_agent', 'ai_crawler', 'bulk_tool', 'robot') THEN agent_name ELSE '' END
    } ORDER BY id)) AS samples
    FROM detailed('sample_lines') GROUP BY ALL
)
SELECT log, day, reason::VARCHAR, lines, samples FROM tallied JOIN samples USING (log, day, reason);

CREATE TABLE findings AS
WITH by_target AS (
    SELECT day, target, reason, count(*) AS lines FROM lines
    WHERE reason IN ('unknown_item', 'no_rule')
    OR (reason = 'counted' AND target IN (SELECT target FROM subjects WHERE unknown_database IS NOT NULL))
    GROUP BY ALL
), by_visitor AS (
    SELECT day, visitor, reason, count(*) AS lines FROM lines WHERE reason IN ('counted', 'robot', 'bulk_tool') GROUP BY ALL
), found AS (
    SELECT day, lines, CASE
        WHEN by_target.reason = 'no_rule' THEN {'kind': 'unmatched_url', 'name': url_shape(url)}
        WHEN content_reason IS NOT NULL AND item_name IS NOT NULL THEN {'kind': 'unknown_item', 'name': item_name}
        WHEN content_reason IS NOT NULL AND title_name IS NOT NULL THEN {'kind': 'unknown_title', 'name': title_name}
        ELSE {'kind': 'unknown_database', 'name': unknown_database}
    END AS finding
    FROM by_target JOIN targets USING (target) JOIN subjects USING (target)
    UNION ALL BY NAME
    SELECT day, 1 AS lines, {'kind': 'unknown_item', 'name': item_name} AS finding
    FROM logged_chunks JOIN lines USING (id) ANTI JOIN (FROM found_names WHERE asked_as = 'item') ON name = item_name
    WHERE reason = 'counted'
    UNION ALL BY NAME
    SELECT day, lines, {'kind': reason::VARCHAR, 'name': agent_name} AS finding
    FROM by_visitor JOIN visitors USING (visitor) JOIN agent_names USING (user_agent) WHERE reason <> 'counted'
    UNION ALL BY NAME
    SELECT day, 1 AS lines, {'kind': reason::VARCHAR, 'name': agent_name} AS finding, title
    FROM detailed('ai_fetches')
    UNION ALL BY NAME
    SELECT day, lines, {'kind': 'unknown_customer', 'name': name} AS finding
    FROM by_visitor JOIN customer_names USING (visitor)
    JOIN customers USING (name) WHERE reason = 'counted' AND institution IS NULL
    UNION ALL BY NAME
    SELECT day, lines, {'kind': 'network', 'name': if(
        is_ipv4(number), address_text(number >> 8 << 8) || '/24', array_to_string(string_split(address, ':')[:3], ':') || '::/48'
    )} AS finding
    FROM by_visitor JOIN places USING (visitor, day) JOIN visitors USING (visitor)
    WHERE reason = 'counted' AND NOT attributed AND customer_id IS NULL AND number IS NOT NULL
)
SELECT day, finding.kind AS kind, finding.name AS name, title, sum(lines)::BIGINT AS lines
FROM found WHERE finding.name IS NOT NULL GROUP BY ALL;

CREATE VIEW day_totals AS
SELECT day, count(id) FILTER (reason <> 'repeat'), count(id) FILTER (reason = 'counted' AND kind = 'request'),
    day IN (SELECT day FROM findings WHERE kind IN ('unknown_item', 'unknown_title', 'unknown_database'))
FROM days LEFT JOIN lines USING (day) GROUP BY day;
