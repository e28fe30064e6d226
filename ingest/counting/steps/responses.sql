CREATE TABLE ai_lines AS SELECT id, item_name FROM logged_lines JOIN targets USING (target) WHERE kind = 'ai_response';

-- Lines that share a response_id within a source and a day are one response. Without one, an event_id does the same.
CREATE TABLE logged_responses AS
SELECT id, origin, min(id) OVER (PARTITION BY coalesce(first_source, source), day, shared_id) AS response
FROM (
    SELECT id, origin, day, source, coalesce('response ' || response_id, 'event ' || event_id, 'line ' || id) AS shared_id
    FROM events SEMI JOIN ai_lines USING (id) ANTI JOIN repeats USING (id)
) LEFT JOIN shared_ids USING (day, shared_id, source);

CREATE TABLE unprompted AS
SELECT id FROM logged_responses QUALIFY bool_or(origin <> 'prompt') OVER (PARTITION BY response);

-- Only the chunks that went into the answer. One without a name is a chunk of its own.
-- A line without a list of chunks is a row of a flat table, and its item is its chunk's.
CREATE TABLE logged_chunks AS
WITH listed AS (
    SELECT id, response, coalesce(chunks, [{'item': item_name, 'chunk': chunk, 'used': used, 'full_text': full_text}]) AS named
    FROM (SELECT id, chunks, chunk, used, full_text FROM events) JOIN logged_responses USING (id)
    JOIN ai_lines USING (id)
), each_chunk AS (
    SELECT id, response, generate_subscripts(named, 1) AS place, unnest(named) AS entry FROM listed
)
SELECT id, response, entry.item AS item_name, coalesce('named ' || entry.chunk, id || ' ' || place) AS chunk,
    coalesce(entry.full_text, false) AS full_text
FROM each_chunk WHERE entry.item IS NOT NULL AND entry.used IS NOT FALSE;
