CREATE OR REPLACE VIEW keyed_facts AS
SELECT id, metric, date_trunc('month', day)::DATE AS month, nullif(audience, 0) AS audience, database, data_type,
    access_type, r5_access_type, access_method::VARCHAR AS access_method, attributed, nullif(country, '') AS country,
    {{subject}} AS subject, yop, section_type, component, item_type, subdivision
FROM facts WHERE release IN ('both', {{release}}) AND audience IN ({{audiences}});

-- The lines with a fact in the cell, or for a unique metric in the total beside it.
CREATE OR REPLACE TABLE contributing AS
SELECT id, count(*) FILTER (metric = {{metric}}) AS adds
FROM (FROM keyed_facts WHERE metric IN ({{metrics}})) AS fact SEMI JOIN cell_keys ON {{same_keys}}
GROUP BY id;

-- Besides those, the lines of the same institution, action and content.
CREATE OR REPLACE TABLE outcomes AS
WITH concerned AS (
    SELECT id FROM lines JOIN (SELECT target, databases, whole_title FROM subjects) USING (target)
    LEFT JOIN line_contents USING (id)
    LEFT JOIN (
        SELECT title AS whole_title, min(first_day) AS same_from FROM segment_contents WHERE {{same_content}} GROUP BY ALL
    ) USING (whole_title)
    SEMI JOIN (FROM everyone.audiences WHERE audience IN ({{audiences}})) USING (visitor, day)
    WHERE kind IN ({{actions}}) AND ({{same_content}} OR kind <> 'investigation' AND day >= same_from)
    UNION SELECT id FROM contributing
)
SELECT id, coalesce(adds, 0) AS adds, CASE
    WHEN adds > 0 THEN 'counted' WHEN adds = 0 THEN 'same_session' WHEN reason = 'counted' THEN 'elsewhere'
    ELSE reason::VARCHAR
END AS outcome
FROM concerned JOIN lines USING (id) LEFT JOIN contributing USING (id);
