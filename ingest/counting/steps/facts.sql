CREATE VIEW audience_uses AS
SELECT uses.* REPLACE (attributed OR audience > 0 AS attributed, if(audience = 0, place, '') AS place), audience
FROM uses JOIN audiences USING (visitor, day);

-- Unique metrics are counted within each audience. A component is its item here.
CREATE TABLE item_sessions AS
SELECT day, audience, session, release, content, book, access_method, database, attributed, place,
    count(CASE WHEN component IS NULL THEN 1 END)::INTEGER AS investigations,
    count(CASE WHEN component IS NULL AND request THEN 1 END)::INTEGER AS requests,
    min(id) AS line, min(CASE WHEN request THEN id END) AS request_line,
    min(if(request, turn, put_last(turn))) AS requests_first
FROM audience_uses GROUP BY ALL;

-- A title counts once a session for each YOP and Access_Type, with the item requested first, or else investigated
-- first. So no row has a Unique_Title metric without the Unique_Item metric that goes with it.
-- Release 5 tells only OA_Gold apart.
CREATE TABLE title_sessions AS
SELECT item_sessions.* FROM item_sessions JOIN contents USING (content)
WHERE item_sessions.book AND access_method <> 'Agent'
QUALIFY row_number() OVER (
    PARTITION BY session, audience, release, title, yop, access_method,
        if(release = '5', (r5_access_type = code([{{r5_access_types}}], 'OA_Gold'))::TINYINT, access_type)
    ORDER BY requests_first, item
) = 1;

CREATE VIEW other_facts AS
WITH counted AS NOT MATERIALIZED (
    FROM lines JOIN subjects USING (target) WHERE reason = 'counted'
), each_fact AS (
    SELECT id, day, visitor, access_method, release, content, database, kind::VARCHAR AS metric
    FROM touches WHERE kind IN ('no_license', 'limit_exceeded')
    UNION ALL BY NAME  -- A denial that names no content.
    SELECT id, day, visitor, access_method, kind::VARCHAR AS metric,
        coalesce(databases[1], (SELECT id FROM catalog_databases WHERE key = {{all_databases_key}})) AS database
    FROM counted WHERE kind IN ('no_license', 'limit_exceeded') AND item IS NULL AND whole_title IS NULL
    UNION ALL BY NAME
    SELECT id, day, visitor, access_method, 'searches_platform' AS metric FROM counted WHERE kind = 'search' AND NOT federated
    UNION ALL BY NAME
    SELECT id, day, visitor, access_method, unnest(list_distinct(databases)) AS database,
        CASE WHEN federated THEN 'searches_federated' WHEN automated THEN 'searches_automated' ELSE 'searches_regular' END AS metric
    FROM counted WHERE kind = 'search'
    UNION ALL BY NAME
    SELECT id, day, visitor, access_method, 'searches_federated' AS metric,
        (SELECT id FROM catalog_databases WHERE key = {{all_databases_key}}) AS database
    FROM counted WHERE kind = 'search' AND federated AND databases IS NULL
    UNION ALL BY NAME
    SELECT id, day, visitor, access_method, '5.1'::release_name AS release, 'ai_responses_generated' AS metric FROM responses
)
SELECT id, day, audience, coalesce(release, 'both'::release_name) AS release, content, database, access_method, metric,
    attributed OR audience > 0 AS attributed, if(audience = 0, place, '') AS place
FROM each_fact JOIN audiences USING (visitor, day) JOIN places USING (visitor, day);

-- Every fact that is counted, with its line: each row is 1 for its `metric`.
CREATE VIEW facts AS
WITH item_facts AS (
    SELECT * EXCLUDE (request), unnest(['total_%s_investigations', if(request, 'total_%s_requests', NULL)]) AS pattern
    FROM audience_uses
    UNION ALL BY NAME
    SELECT *, unnest([line, request_line]) AS id, unnest(['unique_%s_investigations', 'unique_%s_requests']) AS pattern
    FROM item_sessions
    UNION ALL BY NAME
    SELECT *, unnest([line, request_line]) AS id, unnest(['unique_title_investigations', 'unique_title_requests']) AS pattern
    FROM title_sessions
), every_fact AS (
    SELECT *, replace(pattern, '%s', if(access_method = 'Agent', 'ai', 'item')) AS metric
    FROM item_facts WHERE id IS NOT NULL AND pattern IS NOT NULL
    UNION ALL BY NAME FROM other_facts
), by_segment AS (
    SELECT every_fact.* REPLACE (coalesce(member, content) AS content)
    FROM every_fact LEFT JOIN rest_members USING (day, content)
    ANTI JOIN (SELECT session, content AS member FROM used_singly) USING (session, member)
)
SELECT id, day, audience, release, title, CASE WHEN item > 0 THEN item END AS item, component, database,
    [{{data_types}}][data_type + 1] AS title_type, [{{data_types}}][item_type + 1] AS item_type, yop,
    if(metric IN ('searches_platform', 'ai_responses_generated'), 'Platform', title_type) AS data_type,
    [{{access_types}}][access_type + 1] AS access_type, [{{r5_access_types}}][r5_access_type + 1] AS r5_access_type,
    [{{section_types}}][section_type + 1] AS section_type, access_method, attributed, metric,
    place[:2] AS country, CASE WHEN len(place) > 2 THEN place END AS subdivision
FROM by_segment LEFT JOIN contents USING (content);
