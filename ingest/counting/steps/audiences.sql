-- Whose usage it is: each institution that the visitor names, or else each whose ranges held the IP address that day.
-- An event's own customer_id rules the IP address out even if no institution has it. A logged affiliation does not.
-- With attribute_by_ip_too, neither does. An affiliation with an institution that has ended is as good as none.
CREATE TABLE visits AS SELECT DISTINCT visitor, day FROM lines WHERE reason = 'counted';

-- OJS's id 3 is named `platform:3`. If no institution has that, it is the only one's with the identifier 3, or else
-- with the customer id 3. Neither holds for an institution that has another id in this OJS.
CREATE TABLE bare_ojs_ids AS
WITH asked AS (
    SELECT DISTINCT name, name[len({{ojs_prefix}}) + 1:] AS number FROM customer_names
    WHERE starts_with(name, {{ojs_prefix}}) AND NOT is_spelling(name)
), candidates AS (
    SELECT name, number, id FROM asked JOIN spellings ON spelling = number
    WHERE id NOT IN (SELECT id FROM spellings WHERE spelling = {{ojs_prefix}} || regexp_extract(spelling, '\d+$'))
    AND NOT (own AND id IN (SELECT id FROM spellings WHERE NOT own AND regexp_full_match(spelling, '\d+')))
    QUALIFY own = min(own) OVER (PARTITION BY name)
)
SELECT name, number, CASE WHEN min(id) = max(id) THEN min(id) END AS institution FROM candidates GROUP BY name, number;

CREATE TABLE customers AS
WITH asked AS (
    SELECT DISTINCT name FROM customer_names
), candidates AS (
    SELECT name, id, CASE WHEN name = spelling AND own THEN 0 WHEN name = spelling THEN 1 ELSE 2 END AS rank
    FROM asked JOIN spellings ON lower(name) = lower(spelling)
    QUALIFY rank = min(rank) OVER (PARTITION BY name)
    AND (rank < 2 OR min(spelling) OVER (PARTITION BY name) = max(spelling) OVER (PARTITION BY name))
)
SELECT name, coalesce(id, institution) AS institution
FROM asked LEFT JOIN candidates USING (name) LEFT JOIN bare_ojs_ids USING (name);

CREATE TABLE named_institutions AS
SELECT visitor, institution, ended_on FROM customer_names JOIN customers USING (name) JOIN institutions ON id = institution;

CREATE TABLE attributions AS
WITH spans AS MATERIALIZED (
    SELECT *, hex_number(first) AS low, hex_number(last) AS high FROM ranges
), stretches AS MATERIALIZED (
    -- From one of these addresses to the next, the same ranges hold.
    SELECT low AS start FROM spans UNION SELECT high + 1::UHUGEINT FROM spans WHERE last <> repeat('f', 32)
), in_range AS MATERIALIZED (
    SELECT start, institution, valid_from, valid_until FROM stretches JOIN spans ON start BETWEEN low AND high
), placed AS MATERIALIZED (
    SELECT visitor, start FROM (
        SELECT visitor, number FROM visitors WHERE number IS NOT NULL AND ({{attribute_by_ip_too}} OR customer_id IS NULL)
    )
    ASOF JOIN stretches ON number >= start
), signed_in AS (
    SELECT visitor, day FROM visits JOIN named_institutions USING (visitor)
    WHERE NOT {{attribute_by_ip_too}} AND (ended_on IS NULL OR day < ended_on)
)
SELECT visitor, day, institution
FROM visits ANTI JOIN signed_in USING (visitor, day) JOIN placed USING (visitor) JOIN in_range USING (start)
WHERE day >= valid_from AND day < valid_until
UNION
SELECT visitor, day, institution FROM visits JOIN named_institutions USING (visitor);

DELETE FROM attributions USING institutions WHERE institutions.id = institution AND day >= ended_on;

-- A consortium has each event of its members, and of their members, once. The World is audience 0.
CREATE TABLE audiences AS
WITH RECURSIVE belonging(day, institution, consortium) AS (
    SELECT day, member, consortium FROM days JOIN memberships ON day >= valid_from AND day < valid_until
    UNION
    SELECT day, institution, memberships.consortium FROM belonging
    JOIN memberships ON member = belonging.consortium AND day >= valid_from AND day < valid_until
)
SELECT visitor, day, 0 AS audience FROM visits
UNION ALL (
    FROM attributions UNION SELECT visitor, day, consortium FROM attributions JOIN belonging USING (day, institution)
);

-- For The World's breakdowns. A place is a country's code, or after address_places.sql maybe a subdivision's.
-- It is the event's country if ISO 3166-1 has that, else the institution's.
CREATE TABLE places AS
WITH countries AS (SELECT unnest([{{country_spellings}}]) AS country, unnest([{{country_codes}}]) AS code)
SELECT visitor, day, known.visitor IS NOT NULL AS attributed, coalesce(countries.code, known.country, '') AS place,
    countries.code IS NOT NULL AS stated
FROM visits JOIN visitors USING (visitor) LEFT JOIN countries USING (country)
LEFT JOIN (
    SELECT visitor, day, min(coalesce(code, '')) AS country
    FROM attributions JOIN institutions ON id = institution LEFT JOIN countries ON countries.country = upper(institutions.country)
    GROUP BY ALL
) AS known USING (visitor, day);
