-- Finds what the logs name: by id, then alias, then in any letter case or as a DOI, ISBN or ISSN. A name that fits
-- several entries equally well fits none. Entries made from logs come last, so that a loaded catalog takes over.
-- A new way to match a name needs its token in day_index.sql and day_index.py too.
CREATE OR REPLACE TABLE name_candidates AS
WITH asked AS (
    SELECT 'item' AS asked_as, item_name AS name FROM targets WHERE item_name IS NOT NULL
    UNION SELECT 'item', item_name FROM logged_chunks WHERE item_name IS NOT NULL
    UNION SELECT 'title', title_name FROM targets WHERE title_name IS NOT NULL
    UNION SELECT 'database', unnest(string_split(database_names, '|')) FROM targets
), entries AS NOT MATERIALIZED (
    SELECT 'item' AS asked_as, 'item' AS kind, id, key, aliases, doi, NULL::VARCHAR[] AS numbers, 20 * from_log::INT AS rank
    FROM catalog_items WHERE role IS NULL
    UNION ALL  -- One URL rule often serves the DOIs of chapters and of whole books.
    SELECT unnest(['title', 'item']), 'title', id, key, aliases, doi, [isbn, print_issn, online_issn] || coalesce(string_split(aliases, '|'), []),
        unnest([0, 10]) + 20 * from_log::INT
    FROM catalog_titles
    UNION ALL
    SELECT 'database', 'database', id, key, NULL, NULL, NULL, 20 * from_log::INT
    FROM catalog_databases WHERE key <> {{all_databases_key}}
), by_id AS (
    SELECT asked_as, name, kind, id FROM asked JOIN entries USING (asked_as) WHERE name = key AND rank = 0
), others AS (
    FROM asked ANTI JOIN by_id USING (asked_as, name)
), spellings AS NOT MATERIALIZED (
    SELECT asked_as, kind, id, key AS spelling, rank FROM entries
    UNION ALL SELECT asked_as, kind, id, unnest(string_split(aliases, '|')), rank + 1 FROM entries
    UNION ALL SELECT asked_as, kind, id, doi, rank + 2 FROM entries WHERE doi IS NOT NULL
), candidates AS (
    SELECT others.*, kind, id, rank + if(name = spelling, 0, 3 - rank % 10) AS rank
    FROM others JOIN spellings ON others.asked_as = spellings.asked_as AND folded(name) = folded(spelling)
    UNION ALL
    SELECT others.*, kind, id, rank + 4
    FROM others JOIN (SELECT asked_as, kind, id, rank, unnest(numbers) AS number FROM entries) AS numbered
    ON others.asked_as = numbered.asked_as AND standard_number(name) = standard_number(number)
    UNION ALL  -- Janeway numbers its preprints apart from its articles, which are in a journal.
    SELECT others.*, 'item', id, 9 FROM others JOIN catalog_items ON key = preprint_id(name)
    WHERE asked_as = 'item' AND title IS NULL AND NOT from_log
)
SELECT *, 0 AS rank, true AS by_id FROM by_id
UNION ALL SELECT *, false FROM candidates;

CREATE OR REPLACE TABLE found_names AS
WITH unambiguous AS (
    SELECT asked_as, name, rank, any_value(kind) AS kind, min(id) AS id FROM name_candidates WHERE NOT by_id
    GROUP BY asked_as, name, rank HAVING min(id) = max(id)
)
SELECT asked_as, name, kind, id FROM name_candidates WHERE by_id
UNION ALL
SELECT asked_as, name, arg_min(kind, rank), arg_min(id, rank) FROM unambiguous GROUP BY asked_as, name;

-- `item` is what the line names, which may be a component. `whole_title` is set where it names a title alone.
CREATE OR REPLACE TABLE subjects AS
WITH named_databases AS (
    SELECT target, list(id ORDER BY place) FILTER (id IS NOT NULL) AS ids, min(name) FILTER (id IS NULL) AS unknown
    FROM (
        SELECT target, unnest(string_split(database_names, '|')) AS name,
            generate_subscripts(string_split(database_names, '|'), 1) AS place
        FROM targets
    ) LEFT JOIN (FROM found_names WHERE asked_as = 'database') USING (name)
    GROUP BY target
), named AS (
    SELECT target, targets.kind, item_name, title_name, coalesce(click_name, url) AS url, database_names,
        ids AS databases, unknown AS unknown_database,
        CASE WHEN as_item.kind = 'item' THEN as_item.id END AS item,
        CASE WHEN as_item.kind = 'title' THEN as_item.id WHEN item_name IS NULL THEN as_title.id END AS whole_title
    FROM targets
    LEFT JOIN (FROM found_names WHERE asked_as = 'item') AS as_item ON as_item.name = item_name
    LEFT JOIN (FROM found_names WHERE asked_as = 'title') AS as_title ON as_title.name = title_name
    LEFT JOIN named_databases USING (target)
)
SELECT target, item, whole_title, databases, unknown_database,
    CASE
        WHEN kind IS NULL OR kind IN ('search', 'ai_response') THEN NULL
        WHEN item IS NULL AND whole_title IS NULL AND coalesce(item_name, title_name) IS NOT NULL THEN 'unknown_item'
        WHEN item IS NOT NULL THEN NULL
        WHEN kind IN ('no_license', 'limit_exceeded') THEN
            CASE WHEN whole_title IS NULL AND databases IS NULL AND unknown_database IS NOT NULL THEN 'unknown_item' END
        WHEN whole_title IS NULL OR data_type IN ({{serial_types}}) THEN 'no_content'
    END::line_reason AS content_reason,
    -- What a double click repeats: the URL or its rule's group `click`, or without one the content.
    hash(coalesce(url, concat_ws(
        '|', coalesce('item' || item, 'title' || whole_title, item_name, title_name, ''),
        coalesce(databases::VARCHAR, database_names)
    ))) AS click
FROM named LEFT JOIN (SELECT id AS whole_title, data_type FROM catalog_titles) USING (whole_title);
