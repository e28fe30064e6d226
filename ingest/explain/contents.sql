-- What each line is about, whether or not it counted.
CREATE TABLE line_contents AS
WITH named AS (
    SELECT id, item FROM lines JOIN target_items USING (target) WHERE in_period(day, first_day, end_day)
    UNION SELECT id, -whole_title FROM lines JOIN subjects USING (target) WHERE whole_title IS NOT NULL
    UNION
    SELECT chunk.id, if(found.kind = 'item', coalesce(components.item, found.id), -found.id)
    FROM logged_chunks AS chunk JOIN found_names AS found ON asked_as = 'item' AND name = item_name
    LEFT JOIN components ON component = found.id
)
SELECT named.id, item, parent.id AS title, coalesce(parent.data_type, entry.data_type) AS data_type,
    string_split(coalesce(entry.databases, parent.databases), '|') AS database_keys
FROM named LEFT JOIN catalog_items AS entry ON entry.id = item
LEFT JOIN catalog_titles AS parent ON parent.id = if(item < 0, -item, entry.title);

-- A whole book is about each of its segments too. They are kept apart, since there may be thousands for each line.
CREATE VIEW segment_contents AS
SELECT segments.id AS item, segments.title, first_day, parent.data_type, NULL::INTEGER[] AS databases,
    string_split(coalesce(entry.databases, parent.databases), '|') AS database_keys
FROM segments JOIN catalog_items AS entry USING (id) JOIN catalog_titles AS parent ON parent.id = segments.title;
