-- The IP address's place goes before the institution's country. To the event's country it can only add a subdivision.
CREATE OR REPLACE TABLE places AS
SELECT visitor, day, attributed,
    CASE WHEN NOT stated OR starts_with(found.place, places.place) THEN coalesce(found.place, places.place) ELSE places.place END AS place
FROM places LEFT JOIN (
    SELECT visitor, day, place FROM visits JOIN visitors USING (visitor) JOIN located USING (number)
    WHERE day >= first_day AND day < end_day AND NOT is_proxy
) AS found USING (visitor, day);
