-- Every line with the first reason that drops it, or NULL. Double clicks are found among the rest.
CREATE OR REPLACE VIEW screened_lines AS
WITH overridden AS (
    SELECT line.id, bool_or(overrides.action = 'exclude') AS exclude, bool_or(overrides.action = 'tdm') AS mine
    FROM logged_lines AS line
    JOIN (
        SELECT 'reader' AS scope, reader AS value, visitor AS number FROM visitors
        UNION ALL SELECT 'address', address, visitor FROM visitors
    ) AS named ON named.number = line.visitor
    JOIN overrides USING (scope, value) WHERE day BETWEEN first_day AND last_day
    GROUP BY line.id
    UNION ALL
    SELECT line.id, bool_or(overrides.action = 'exclude'), bool_or(overrides.action = 'tdm')
    FROM logged_lines AS line JOIN subjects USING (target)
    JOIN catalog_items ON catalog_items.id = item
    JOIN overrides ON scope = 'item' AND value = key WHERE day BETWEEN first_day AND last_day
    GROUP BY line.id
), asked AS MATERIALIZED (
    SELECT target, kind, reason AS target_reason, content_reason, click, tdm AS tdm_target,
        search_kind = 'federated' AS federated_target, search_kind = 'automated' AS automated,
        -- What a rule calls federated without naming a database is a search of the whole platform, through its API.
        databases IS NULL AND (database_names IS NOT NULL OR rule_search_type IS DISTINCT FROM 'federated') AS no_database,
        unknown_database IS NOT NULL AS unknown_database
    FROM targets JOIN subjects USING (target)
), who AS MATERIALIZED (
    SELECT visitor, nullif(agent_kind, 'federated')::line_reason AS agent_reason, excluded, tdm AS tdm_visitor,
        agent_kind IS NOT DISTINCT FROM 'federated' AS federated_tool, outside_source IS NOT NULL AS outside,
        reader IS NULL AS nameless, reader_key, session_key, logged_session IS NOT NULL AS whole_day
    FROM visitors
), joined AS (
    SELECT *, tdm_target OR tdm_visitor OR coalesce(mine, false) AS mining,
        federated_target OR (federated_tool AND NOT mining) AS federated
    FROM logged_lines JOIN asked USING (target) JOIN who USING (visitor)
    LEFT JOIN (SELECT id, bool_or(exclude) AS exclude, bool_or(mine) AS mine FROM overridden GROUP BY id) USING (id)
)
SELECT id, day, time, target, visitor, kind, click, federated, automated, nameless, reader_key,
    CASE WHEN kind = 'ai_response' THEN 'Agent'::method_name WHEN mining THEN 'TDM'::method_name
        ELSE 'Regular'::method_name END AS access_method,
    -- A user session is a session id and a day, or else a reader, a day and an hour.
    CASE WHEN nameless THEN hash(id) ELSE hash(session_key, day, if(whole_day, 24, hour({{local_time}}))) END AS session,
    CASE
        WHEN id IN (FROM repeats) THEN 'repeat'::line_reason
        WHEN target_reason IS NOT NULL THEN target_reason
        WHEN outside AND kind <> 'ai_response' THEN 'not_ai'::line_reason
        WHEN excluded THEN 'excluded_address'::line_reason
        WHEN exclude THEN 'excluded_spike'::line_reason
        WHEN NOT mining AND agent_reason IS NOT NULL AND NOT (agent_reason = 'ai_agent' AND kind = 'ai_response')
            THEN agent_reason
        WHEN kind = 'ai_response' AND NOT {{ai_metrics}} THEN 'ai_off'::line_reason
        WHEN kind = 'ai_response' AND id IN (FROM unprompted) THEN 'not_prompted'::line_reason
        WHEN kind = 'search' AND federated AND no_database
            THEN if(unknown_database, 'unknown_item', 'no_content')::line_reason
        ELSE content_reason
    END AS reason
FROM joined;
