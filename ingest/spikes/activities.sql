-- Regular requests that counted, once for their reader, once for their IP address and once for their item.
CREATE TABLE scoped AS
WITH requested AS (
    SELECT id, day, coalesce(item, -title) AS content, item, reader, address, visitor
    FROM line_details WHERE reason = 'counted' AND action = 'request' AND access_method = 'Regular'
)
SELECT id, day, content, reader, address, visitor, unnest(['reader', 'address', 'item']) AS scope,
    unnest([reader, address, key]) AS value
FROM requested LEFT JOIN (SELECT id AS item, key FROM catalog_items) USING (item);

CREATE TABLE busy AS
SELECT day, scope, value, count(*) AS requests, count(DISTINCT content) AS items, count(DISTINCT reader) AS readers,
    count(DISTINCT address) AS addresses
FROM scoped SEMI JOIN (SELECT day, scope, value FROM scoped GROUP BY ALL HAVING count(*) >= {{busy}}) USING (day, scope, value)
GROUP BY ALL;

-- Many people who read one article look like none of these.
CREATE TABLE suspects AS
SELECT id, scope, value, content FROM scoped SEMI JOIN (
    FROM busy WHERE CASE scope
        WHEN 'reader' THEN requests >= {{least}} AND items >= {{broad}} OR requests >= {{relentless}}
        WHEN 'address' THEN requests >= 2 * {{least}} AND items >= 2 * {{broad}}
        ELSE requests >= {{relentless}} AND requests >= 10 * readers OR requests >= {{flood}}
    END
) USING (day, scope, value);
DROP TABLE scoped;

-- Join in the order written. DuckDB would hold the lines with all their details in a hash table, which does not fit.
SET GLOBAL disabled_optimizers = 'compressed_materialization,join_order,build_side_probe_side';
CREATE TABLE suspect_lines AS
SELECT *, hour({{local_time}}) AS hour FROM line_details JOIN suspects USING (id);
SET GLOBAL disabled_optimizers = 'compressed_materialization';

CREATE TEMP MACRO commonest(counts) AS list_transform(
    list_sort(list_transform(map_entries(counts), lambda entry: {'order': -entry.value::BIGINT, 'name': entry.key}))[:5],
    lambda entry: json_array(entry.name, -entry."order"));

CREATE TABLE evidence AS
WITH institutions_of AS (
    SELECT day, scope, value, list(DISTINCT institution) AS institutions
    FROM suspect_lines JOIN attributions USING (visitor, day) GROUP BY ALL
), seen AS (
    SELECT day, scope, value, histogram(hour) AS hours, count(DISTINCT title) AS titles,
        commonest(histogram(reader)) AS top_readers, commonest(histogram(address)) AS top_addresses,
        commonest(histogram(user_agent)) AS top_agents, commonest(histogram(content)) AS top_contents,
        min_by({'time': strftime({{local_time}}, '%H:%M:%S'), 'log': log, 'line': line,
            'text': coalesce(url, item_name, title_name)[:300]}, (time, id), 10) AS lines
    FROM suspect_lines GROUP BY ALL
)
SELECT day, scope, value, json_object(
    'day', day, 'requests', requests, 'items', items, 'readers', readers, 'addresses', addresses, 'titles', titles,
    'hours', hours, 'top_readers', top_readers, 'top_addresses', top_addresses, 'top_agents', top_agents,
    'top_contents', top_contents, 'institutions', institutions, 'lines', lines
) AS evidence
FROM seen JOIN busy USING (day, scope, value) LEFT JOIN institutions_of USING (day, scope, value);
