-- The names under which each visitor says that it belongs to institutions: those of the event's own customer_id, or
-- else of the logged affiliation. A scoped value such as jane@harbour.example may name a reader, so unless an
-- institution has it whole, only its scope is kept.
CREATE TABLE spellings AS
SELECT id, customer_id AS spelling, true AS own FROM institutions
UNION ALL SELECT id, unnest(string_split(identifiers, '|')), false FROM institutions;

CREATE MACRO is_spelling(name) AS coalesce(lower(name) IN (SELECT lower(spelling) FROM spellings), false);

-- Shibboleth's persistent id is the identity provider's entity id, the service's and the reader's, joined by "!".
CREATE MACRO scope_of(name) AS trim(split_part(split_part(name, '@', -1), '!', 1), ' <>');

CREATE MACRO entries_of(claim, logged) AS string_split(if(logged, replace(decoded(claim), chr(0), ''), claim), '|');

-- A space or a colon parts a list only after a scope, since names and entity ids have them too.
CREATE MACRO pieces_of(entry) AS
    string_split_regex(regexp_replace(entry, '(@[\w.-]+)(?:[\s+:]|\\t)+', '\1;', 'g'), '[;,]');

CREATE MACRO unwrapped(piece) AS trim(piece, ' "''[]{}\');

CREATE TABLE customer_names AS
WITH claims AS MATERIALIZED (
    SELECT visitor, coalesce(customer_id, affiliation) AS claim, customer_id IS NULL AS logged, user_id
    FROM visitors WHERE coalesce(customer_id, affiliation) IS NOT NULL
), entries AS (
    SELECT claim, logged, unnest(entries_of(claim, logged)) AS entry
    FROM (SELECT DISTINCT claim, logged FROM claims)
), pieces AS (
    SELECT claim, logged, whole, unnest(if(whole, [entry], pieces_of(entry))) AS piece
    FROM (SELECT *, is_spelling(entry) OR NOT (logged OR contains(entry, '@')) AS whole FROM entries)
), names AS (
    SELECT claim, logged, if(whole OR is_spelling(bare_piece), bare_piece, scope_of(bare_piece)) AS name
    FROM (SELECT *, if(whole, piece, unwrapped(piece)) AS bare_piece FROM pieces)
), judged AS (
    SELECT *, is_spelling(name) AS known FROM names
)
SELECT DISTINCT visitor, if(logged AND NOT known AND lower(name) = lower(user_id), '(a user id)', name) AS name
FROM claims JOIN judged USING (claim, logged)
WHERE known OR NOT logged OR lower(name) NOT IN ('', '-', 'null', '(null)', 'none', 'undefined');

-- Every name that the above could look up, whatever institutions there were. It is for day_index.sql.
CREATE MACRO possible_customer_names(claim, logged) AS flatten([
    [entry] || flatten([
        [bare_piece, scope_of(bare_piece)]
        FOR bare_piece IN [unwrapped(piece) FOR piece IN pieces_of(entry)]
    ])
    FOR entry IN entries_of(claim, logged)
]);
