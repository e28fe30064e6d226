-- The earliest lines of each outcome, as many as the batches before have left room for. They are picked before they get
-- their details, which for all lines would not fit in memory.
CREATE TABLE kept_outcomes AS
SELECT id, outcome, adds FROM outcomes JOIN lines USING (id) JOIN parts ON part = id >> 32
LEFT JOIN kept_before USING (outcome)
QUALIFY coalesce(kept, 0) + row_number() OVER (
    PARTITION BY outcome ORDER BY time, log, member, line_number(id, first_line)
) <= if(outcome = 'counted', {{most_counted}}, {{most_others}});

CREATE TABLE kept_lines AS FROM lines SEMI JOIN kept_outcomes USING (id);

COPY (
    SELECT outcome, adds, time, log, member, line, action::VARCHAR AS action,
        concat_ws(' ', method, coalesce(url, item_name, title_name), status) AS text, rule,
        CASE WHEN reason IN ('ai_agent', 'ai_crawler', 'bulk_tool', 'robot') THEN agent_name END AS pattern,
        reader, address, user_agent
    FROM detailed('kept_lines') JOIN kept_outcomes USING (id)
) TO {{target}};
