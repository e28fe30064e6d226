-- What each day's lines name, as tokens: see day_index.py.
WITH day_targets AS MATERIALIZED (
    SELECT DISTINCT day, target FROM (SELECT day, target FROM lines UNION ALL FROM next_day_targets)
), asked AS MATERIALIZED (
    SELECT target, NULL::DATE AS day, 'item' AS asked_as, item_name AS name FROM targets WHERE item_name IS NOT NULL
    UNION ALL SELECT target, NULL, 'item', item_name[12:] FROM targets WHERE starts_with(item_name, 'repository/')
    UNION ALL  -- Beside an item, a title's name matters only to an entry that is made from the line.
    SELECT target, NULL, 'title', title_name FROM targets
    WHERE title_name IS NOT NULL AND (item_name IS NULL OR {{creates_entries}})
    UNION ALL SELECT target, NULL, 'database', unnest(string_split(database_names, '|')) FROM targets
    UNION ALL SELECT DISTINCT NULL::INTEGER, day, 'item', item_name FROM logged_chunks JOIN lines USING (id)
), tokens AS MATERIALIZED (
    -- Every entry that a name fits, though it may have lost to another, or tied with one.
    SELECT target, day, if(kind = 'item', {{item_tokens}}, {{title_tokens}})::UBIGINT + id::UBIGINT AS token
    FROM asked JOIN name_candidates USING (asked_as, name) WHERE kind <> 'database'
    UNION ALL  -- Nothing can take a name from the entry that has it as its id. Any other name may find a new one.
    SELECT target, day, name_token(unnest([folded(name), standard_number(name), folded(preprint_id(name))]))
    FROM asked ANTI JOIN (FROM name_candidates WHERE by_id) USING (asked_as, name)
), content AS (
    SELECT day_targets.day, token FROM day_targets JOIN tokens USING (target)
    UNION ALL SELECT day, token FROM tokens WHERE day IS NOT NULL
    UNION ALL
    SELECT day, {{item_tokens}}::UBIGINT + id::UBIGINT
    FROM (SELECT DISTINCT day, whole_title AS title FROM day_targets JOIN subjects USING (target) WHERE whole_title IS NOT NULL)
    JOIN segments USING (title)
), visiting AS MATERIALIZED (
    SELECT day, number, coalesce(customer_id, affiliation) AS claim, customer_id IS NULL AS logged
    FROM visits JOIN visitors USING (visitor)
), customer AS (
    SELECT day, audience::UBIGINT AS token FROM audiences WHERE audience > 0
    UNION ALL
    SELECT day, name_token(lower(unnest(possible_customer_names(claim, logged))))
    FROM (SELECT DISTINCT day, claim, logged FROM visiting WHERE claim IS NOT NULL)
    UNION ALL  -- OJS's ids are also looked for without the platform's.
    SELECT day, name_token(unnest(string_split(replace(claim, {{ojs_prefix}}, ''), '|')))
    FROM (SELECT DISTINCT day, claim FROM visiting WHERE starts_with(claim, {{ojs_prefix}}))
), every_token AS (
    SELECT 'content' AS field, day, token FROM (SELECT DISTINCT * FROM content)
    UNION ALL SELECT 'customers', day, token FROM (SELECT DISTINCT * FROM customer)
    UNION ALL
    SELECT DISTINCT 'ip_addresses', day, if(
        number < {{first_network_token}}, number, greatest(number >> 64::UHUGEINT, {{first_network_token}}::UHUGEINT)
    )::UBIGINT
    FROM visiting WHERE number IS NOT NULL
)
SELECT field, day, list_sort(list(token)) FROM every_token WHERE token IS NOT NULL GROUP BY ALL;
