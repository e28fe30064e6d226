-- What was asked for, judged once for all lines that agree in it. Numbering them in order lets events of the same
-- instant be ordered by their fields.
CREATE TABLE targets AS
WITH asked AS (
    SELECT *, coalesce(action IN ('no_license', 'limit_exceeded'), false) AS any_status
    FROM {{distinct_targets}}
), tried AS (
    SELECT *, {{first_fitting_rule}} AS fitting_rule FROM asked
), matched AS (
    -- A rule whose statuses don't fit still tells what a dropped line was about.
    SELECT *, coalesce(fitting_rule, {{first_matching_rule}}) AS matching_rule,
        fitting_rule IN (SELECT rule FROM rules WHERE rule_action IN ('ignore', 'no_license', 'limit_exceeded')) AS refusing
    FROM tried
), judged AS (
    SELECT *, CASE
        WHEN method NOT IN ('GET', 'POST') THEN 'method'
        WHEN any_status THEN NULL
        -- A paywall's status does not make a success of an event that calls itself a request.
        WHEN fitting_rule IS NOT NULL AND (action IS NULL OR NOT refusing) THEN NULL
        WHEN status NOT IN (200, 304) THEN 'status'
        WHEN action IS NOT NULL THEN NULL
        WHEN matching_rule IS NULL THEN 'no_rule'
        WHEN status IS NOT NULL THEN 'status'
    END AS fault,
    if(fault IS NULL AND status IS NOT NULL, fitting_rule, matching_rule) AS rule
    FROM matched
), captured AS MATERIALIZED (
    SELECT *, {{rule_item}} AS rule_item, {{rule_title}} AS rule_title, {{rule_database}} AS rule_database,
        {{rule_click}} AS rule_click
    FROM judged
)
SELECT
    target,
    {{target_keys}},
    rule,
    coalesce(fault, CASE WHEN action IS NULL AND rule_action = 'ignore' THEN 'ignored' END)::line_reason AS reason,
    coalesce(action, nullif(rule_action, 'ignore'))::line_action AS kind,
    coalesce(item, decoded(nullif(rule_item, ''))) AS item_name,
    coalesce(title, decoded(nullif(rule_title, ''))) AS title_name,
    coalesce(database, decoded(nullif(rule_database, ''))) AS database_names,
    coalesce(search_type, rule_search_type, 'regular') AS search_kind,
    coalesce(access_method, rule_access_method, 'Regular') = 'TDM' AS tdm,
    nullif(rule_click, '') AS click_name, rule_data_type, rule_search_type
FROM captured LEFT JOIN rules USING (rule);
