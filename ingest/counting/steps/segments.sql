-- What a title that is used as a whole consists of. Its videos and datasets are no segments of it.
CREATE TABLE segments AS
SELECT item.title, item.id, coalesce(segment_from, DATE '0001-01-01') AS first_day
FROM catalog_items AS item JOIN catalog_titles AS parent ON parent.id = item.title
WHERE role IS NULL AND component_of IS NULL AND parent.data_type NOT IN ({{serial_types}})
AND item.data_type NOT IN ({{supplement_types}})
AND parent.id IN (SELECT whole_title FROM subjects);

CREATE TABLE segmented_titles AS SELECT title AS whole_title, min(first_day) AS segmented_from FROM segments GROUP BY ALL;

CREATE VIEW missing_made_up AS
WITH used AS (
    SELECT whole_title AS title,
        if(kind = 'investigation' AND day >= segmented_from, 'contents', 'whole') AS role
    FROM lines JOIN subjects USING (target) LEFT JOIN segmented_titles USING (whole_title)
    WHERE reason = 'counted' AND kind NOT IN ('search', 'ai_response')
    UNION
    SELECT found_names.id, 'whole' FROM logged_chunks JOIN found_names ON asked_as = 'item' AND name = item_name
    WHERE kind = 'title'
)
SELECT title, role FROM used ANTI JOIN catalog_items USING (title, role)
SEMI JOIN (FROM catalog_titles WHERE data_type NOT IN ({{serial_types}})) ON id = title;

CREATE VIEW uses_of_all_databases AS
SELECT id FROM lines JOIN subjects USING (target)
WHERE reason = 'counted' AND databases IS NULL
AND (kind IN ('no_license', 'limit_exceeded') AND coalesce(item, whole_title) IS NULL OR kind = 'search' AND federated);
