"""A URL rule's group `customer_id`. It says who asked, so it joins `affiliation` before visitors are made."""

from ingest.counting.rule_terms import rule_columns, rule_terms
from ingest.duck import literal
from ingest.rules.url_rules import Rule, group_names


def naming_rules(rules: list[Rule]) -> list[Rule]:
    return [rule for rule in rules if "customer_id" in group_names(rule.pattern)]


def with_url_affiliations(scan: str, rules: list[Rule]) -> str:
    """The subquery of events `scan`, with what the deciding rule captures added to `affiliation`."""
    terms = rule_terms(rules)
    helpers = {"any_status": "coalesce(action IN ('no_license', 'limit_exceeded'), false)", **rule_columns(rules)}
    # Most lines are spared the search for their rule.
    candidate = " OR ".join(f"regexp_matches(url, {literal(rule.pattern)})" for rule in naming_rules(rules))
    rule = f"CASE WHEN {candidate} THEN coalesce({terms['first_fitting_rule']}, {terms['first_matching_rule']}) END"
    both = f"concat_ws('|', affiliation, nullif({terms['rule_customer_id']}, ''))"
    return f"""(
        SELECT * EXCLUDE (rule, {", ".join(helpers)}) REPLACE (nullif({both}, '') AS affiliation)
        FROM (SELECT *, {rule} AS rule
            FROM (SELECT *, {", ".join(f"{sql} AS {name}" for name, sql in helpers.items())} FROM {scan})))"""
