-- What the rest of a set has that is not a segment's, because its session used that segment singly: see whole_books.sql.
CREATE TABLE counted_singly AS
SELECT day, audience, used_singly.content AS member, database, access_method, attributed, place,
    sum(requests)::INTEGER AS spare_totals, count(*)::INTEGER AS spare_uniques
FROM item_sessions JOIN used_singly ON used_singly.session = item_sessions.session AND rest = item_sessions.content
GROUP BY ALL;

-- The facts added up by day, with the columns of stored usage. Several rows may have the same keys.
CREATE VIEW counts AS
WITH added AS (
    SELECT day, audience, release, content, component, database, access_method, attributed, place,
        1 AS investigations, request::INTEGER AS requests
    FROM audience_uses WHERE component IS NOT NULL
    UNION ALL BY NAME
    SELECT day, audience, release, content, database, access_method, attributed, place, investigations, requests,
        1 AS unique_investigations, (request_line IS NOT NULL)::INTEGER AS unique_requests
    FROM item_sessions
    UNION ALL BY NAME
    SELECT day, audience, release, content, database, access_method, attributed, place,
        1 AS title_investigations, (request_line IS NOT NULL)::INTEGER AS title_requests
    FROM title_sessions
), by_item AS (
    SELECT day, audience, release, content, component, database, access_method, attributed, place,
        coalesce(sum(COLUMNS('investigations|requests')), 0)::INTEGER
    FROM added GROUP BY ALL
), wide AS (
    SELECT day, audience, release, content, component, database, access_method, attributed, place,
        investigations AS total_item_investigations, requests AS total_item_requests,
        unique_investigations AS unique_item_investigations, unique_requests AS unique_item_requests,
        title_investigations AS unique_title_investigations, title_requests AS unique_title_requests
    FROM by_item WHERE access_method <> 'Agent'
    UNION ALL BY NAME
    SELECT day, audience, release, content, component, database, access_method, attributed, place,
        investigations AS total_ai_investigations, requests AS total_ai_requests,
        unique_investigations AS unique_ai_investigations, unique_requests AS unique_ai_requests
    FROM by_item WHERE access_method = 'Agent'
    UNION ALL BY NAME
    SELECT day, audience, release, content, database, access_method, attributed, place,
        metric IN ('searches_platform', 'ai_responses_generated') AS of_platform, {{other_metrics}}
    FROM other_facts GROUP BY ALL
), by_segment AS (
    SELECT wide.* REPLACE (
        coalesce(rest_members.member, wide.content) AS content,
        total_item_investigations - coalesce(spare_totals, 0) AS total_item_investigations,
        total_item_requests - coalesce(spare_totals, 0) AS total_item_requests,
        unique_item_investigations - coalesce(spare_uniques, 0) AS unique_item_investigations,
        unique_item_requests - coalesce(spare_uniques, 0) AS unique_item_requests
    )
    FROM wide LEFT JOIN rest_members USING (day, content)
    LEFT JOIN counted_singly AS singly ON singly.member = rest_members.member AND singly.day = wide.day
        AND singly.audience = wide.audience AND singly.database IS NOT DISTINCT FROM wide.database
        AND singly.access_method = wide.access_method AND singly.attributed = wide.attributed AND singly.place = wide.place
    WHERE coalesce(total_item_requests > spare_totals, true)
)
SELECT day, audience AS audience_id, enum_code(release)::TINYINT AS release, title AS title_id,
    CASE WHEN item > 0 THEN item END AS item_id, component AS component_id, database AS database_id,
    if(of_platform, code([{{data_types}}], 'Platform'), data_type) AS data_type, item_type, yop, access_type,
    r5_access_type, section_type, enum_code(access_method)::TINYINT AS access_method, attributed,
    if(subdivision IS NULL, place, place[:2]) AS country, subdivision, {{all_metrics}}
FROM by_segment LEFT JOIN contents USING (content) LEFT JOIN subdivisions USING (place);
