-- Signs of what the logs of OJS and OMP cannot tell.
CREATE VIEW preset_symptoms AS
WITH galley_files AS (
    SELECT target, click_name, regexp_extract(split_part(url, click_name, 2), '^\d+') AS file_id FROM targets
    WHERE kind = 'request' AND regexp_matches(click_name, '(article|preprint)(/|&op=)download')
), renewed_chapters AS (
    SELECT target, item_name FROM targets JOIN subjects USING (target)
    WHERE content_reason = 'unknown_item' AND regexp_full_match(item_name, '\d+/chapter/\d+')
)
SELECT log, day, 'embedded_files' AS kind, min(click_name) AS subject, sum(lines)::BIGINT AS lines, []::UBIGINT[] AS witnesses
FROM (
    SELECT log, day, click_name, count(*) AS lines FROM lines JOIN galley_files USING (target) JOIN parts ON part = id >> 32
    WHERE reason IN ('counted', 'double_click') GROUP BY log, day, click_name, visitor HAVING min(file_id) < max(file_id)
) GROUP BY log, day
UNION ALL
SELECT log, day, 'unknown_chapter', min(item_name), count(*), []
FROM lines JOIN renewed_chapters USING (target) JOIN parts ON part = id >> 32 WHERE reason = 'unknown_item' GROUP BY log, day
UNION ALL
SELECT log, day, 'doubtful_ojs_id', min(number), sum(lines), []
FROM reader_lines JOIN customer_names USING (visitor) JOIN bare_ojs_ids USING (name)
WHERE institution IS NULL OR {{other_ojs_platform}} GROUP BY log, day;
