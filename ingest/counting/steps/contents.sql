-- A component's use belongs to its item, however deep it lies.
CREATE TABLE components AS
WITH RECURSIVE climbing(component, item, depth) AS (
    SELECT id, component_of, 1 FROM catalog_items WHERE component_of IS NOT NULL
    UNION ALL
    SELECT component, component_of, depth + 1 FROM climbing JOIN catalog_items ON id = item
    WHERE component_of IS NOT NULL AND depth < 20
)
SELECT component, arg_max(item, depth) AS item FROM climbing GROUP BY component;

-- The items that each target stands for, by release. A journal that is denied as a whole has minus its title's id.
-- A whole title's rows hold for a period, since segments may join it.
CREATE TABLE target_items AS
WITH whole AS (
    SELECT target, kind, whole_title AS title, data_type IN ({{serial_types}}) AS serial,
        coalesce(segmented_from, DATE '9999-12-31') AS segmented_from
    FROM subjects JOIN targets USING (target) JOIN catalog_titles ON id = whole_title
    LEFT JOIN segmented_titles USING (whole_title)
), made_up AS (
    SELECT title, role, id FROM catalog_items WHERE role IS NOT NULL
)
SELECT target, 'both'::release_name AS release, coalesce(components.item, subjects.item) AS item, component,
    false AS only_if_controlled, NULL::DATE AS first_day, NULL::DATE AS end_day
FROM subjects LEFT JOIN components ON component = subjects.item WHERE subjects.item IS NOT NULL
UNION ALL
SELECT target, 'both'::release_name, -title, NULL, false, NULL, NULL FROM whole WHERE serial
UNION ALL  -- A book's own page is its table of contents.
SELECT target, 'both'::release_name, id, NULL, false,
    if(role = 'contents', segmented_from, NULL), if(role = 'whole', segmented_from, NULL)
FROM whole JOIN made_up USING (title) WHERE NOT serial AND kind = 'investigation'
UNION ALL  -- In Release 5 a whole book is one item.
SELECT target, '5'::release_name, id, NULL, false, NULL, NULL FROM whole JOIN made_up USING (title)
WHERE NOT serial AND kind <> 'investigation' AND role = 'whole'
UNION ALL  -- In Release 5.1 too, while it has no segments. For those, see whole_books.sql.
SELECT target, '5.1'::release_name, id, NULL, kind <> 'request', NULL, segmented_from FROM whole JOIN made_up USING (title)
WHERE NOT serial AND kind <> 'investigation' AND role = 'whole';

-- A chunk named twice in one response counts once. One that names a title is from the whole book.
CREATE TABLE chunks AS
WITH found AS (
    SELECT response, chunk, full_text, if(found_names.kind = 'item', found_names.id, made_up.id) AS named_item
    FROM logged_chunks SEMI JOIN (FROM lines WHERE reason = 'counted') USING (id)
    JOIN found_names ON asked_as = 'item' AND name = item_name
    LEFT JOIN (FROM catalog_items WHERE role = 'whole') AS made_up ON made_up.title = found_names.id
)
SELECT response, coalesce(item, named_item) AS item, component, bool_or(full_text) AS full_text
FROM found LEFT JOIN components ON component = named_item WHERE named_item IS NOT NULL
GROUP BY response, named_item, item, component, chunk;

CREATE TABLE used_items AS
WITH entries AS (
    SELECT id, title, role, data_type, publication_date, yop, access_type, databases FROM catalog_items
    UNION ALL BY NAME SELECT -id AS id, id AS title FROM catalog_titles
), listings AS (
    SELECT listing, list(id ORDER BY place) AS ids
    FROM (
        SELECT listing, unnest(string_split(listing, '|')) AS key, generate_subscripts(string_split(listing, '|'), 1) AS place
        FROM (SELECT databases AS listing FROM catalog_items UNION SELECT databases FROM catalog_titles)
    ) JOIN catalog_databases USING (key)
    GROUP BY listing
)
SELECT entry.id AS item, entry.title, ids AS databases,
    coalesce(parent.data_type, entry.data_type) AS data_type, entry.data_type AS item_type,
    coalesce(entry.yop, year(publication_date), parent.yop, 1)::SMALLINT AS yop,
    CASE
        WHEN role = 'whole' THEN if(parent.data_type IN ({{book_types}}), 'Book', 'Other')
        WHEN entry.data_type = 'Book_Segment' THEN 'Chapter'
        WHEN entry.data_type IN ('Article', 'Conference_Item', 'News_Item', 'Reference_Item') OR entry.id < 0 THEN 'Article'
        ELSE 'Other'
    END AS section_type,
    entry.access_type AS item_access, parent.access_type AS title_access, publication_date,
    (publication_date + to_months(embargo_months))::DATE AS embargo_end
FROM entries AS entry
SEMI JOIN (SELECT item FROM target_items UNION ALL SELECT item FROM chunks UNION ALL SELECT id FROM segments) ON item = entry.id
LEFT JOIN catalog_titles AS parent ON parent.id = entry.title
LEFT JOIN listings ON listing = coalesce(entry.databases, parent.databases);

-- The day on which a KBART wall passes an item. A wall of years moves on 1 January, and one of months on the first.
CREATE MACRO wall_day(published, wall) AS (CASE wall[-1]
    WHEN 'Y' THEN date_trunc('year', published) + to_years(wall[:-2]::INTEGER)
    WHEN 'M' THEN date_trunc('month', published) + to_months(wall[:-2]::INTEGER)
    WHEN 'D' THEN published + to_days(wall[:-2]::INTEGER)
END)::DATE;

-- The days on which each of its title's KBART rows holds for an item. A year alone stands for its last day.
CREATE TABLE covered AS
SELECT item, coverage.title_access, coalesce(coverage.access_type, '') AS access_type,
    greatest(valid_from, wall_day(published, free_after)) AS starts, least(valid_until, wall_day(published, free_for)) AS ends
FROM (SELECT item, title, coalesce(publication_date, make_date(yop, 12, 31)) AS published FROM used_items WHERE yop > 1)
JOIN coverage USING (title) WHERE published BETWEEN first AND last;

-- Each item for each period in which it had one Access_Type, with the attributes that stored usage has.
CREATE TABLE contents AS
WITH changes AS (
    SELECT item, title, date, arg_max(coalesce(access_type, ''), id) AS stated,
        lead(date, 1, DATE 'infinity') OVER (PARTITION BY item, title ORDER BY date) AS next_date
    FROM access_changes GROUP BY item, title, date
), turns AS (
    SELECT item, DATE '0001-01-01' AS since FROM used_items
    UNION SELECT item, embargo_end FROM used_items WHERE embargo_end IS NOT NULL
    UNION SELECT item, date FROM changes SEMI JOIN used_items USING (item)
    UNION SELECT used_items.item, date FROM used_items JOIN changes USING (title)
    UNION SELECT used_items.item, date FROM used_items, (FROM changes WHERE item IS NULL AND title IS NULL)
    UNION SELECT item, starts FROM covered
    UNION SELECT item, ends FROM covered WHERE ends < DATE '9999-12-31'
), by_kbart AS (
    -- Where rows overlap, the freest holds.
    SELECT item, since, any_value(title_access) AS kbart_title_access,
        arg_max(access_type, coalesce(list_position(['Controlled', 'Free_To_Read', 'Open'], access_type), 0)) AS kbart_access
    FROM turns JOIN covered USING (item) WHERE since >= starts AND since < ends GROUP BY item, since
), stated AS (
    SELECT used_items.*, since,
        CASE WHEN kbart_title_access = coalesce(of_title.stated, title_access) THEN kbart_access END AS covered_access,
        coalesce(
            nullif(coalesce(of_item.stated, item_access), ''),
            nullif(coalesce(covered_access, of_title.stated, title_access), ''),
            nullif(of_platform.stated, ''), {{default_access_type}}
        ) AS stated_access
    FROM turns JOIN used_items USING (item) LEFT JOIN by_kbart USING (item, since)
    LEFT JOIN changes AS of_item ON of_item.item = used_items.item AND since >= of_item.date AND since < of_item.next_date
    LEFT JOIN changes AS of_title ON of_title.title = used_items.title AND since >= of_title.date AND since < of_title.next_date
    LEFT JOIN (FROM changes WHERE item IS NULL AND title IS NULL) AS of_platform
    ON since >= of_platform.date AND since < of_platform.next_date
), periods AS (
    SELECT *, if(stated_access = 'Controlled' AND (since >= embargo_end OR covered_access = 'Free_To_Read'),
        'Free_To_Read', stated_access) AS access,
        lead(since, 1, DATE '9999-12-31') OVER so_far AS until,
        max(CASE WHEN stated_access <> 'Open' THEN since END) OVER so_far AS last_closed
    FROM stated WINDOW so_far AS (PARTITION BY item ORDER BY since)
)
SELECT row_number() OVER ()::INTEGER AS content, item, title, databases, databases[1] AS first_database, since, until, yop,
    data_type IN ({{book_types}}) AS book, access = 'Controlled' AS controlled,
    code([{{data_types}}], data_type) AS data_type, code([{{data_types}}], item_type) AS item_type,
    code([{{section_types}}], section_type) AS section_type, code([{{access_types}}], access) AS access_type,
    code([{{r5_access_types}}], CASE
        WHEN access = 'Controlled' THEN access WHEN last_closed IS NULL THEN 'OA_Gold' ELSE 'Other_Free_To_Read'
    END) AS r5_access_type
FROM periods;
