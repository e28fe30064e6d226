"""Versions of one submission, as OPS and OJS deposit them: each has a DOI, but logs name them all by the same id."""

import re

from ingest.setup.plan.staging import ItemDraft, Staging

_VERSION = re.compile(r"/version/(\d{1,18})")


def link_versions(staging: Staging) -> None:
    """Leave the shared alias to one of them, and make the others its versions."""
    for name, drafts in staging.namesakes():
        versions = [each for each in drafts if each.new["uri"] and _has_alias(each.new["aliases"], name)]
        pages = {_VERSION.sub("", each.new["uri"]).partition("://")[2].rstrip("/") for each in versions}
        if len(versions) < 2 or len(pages) > 1 or all(each.source < 0 for each in versions):
            continue
        # Usage stays with the version that has it, so that a new one restates nothing.
        work = min(versions, key=lambda each: (not _has_alias((each.old or {}).get("aliases", ""), name), _age(each)))
        if _is_version_of_one(work, {each.ref for each in versions}, staging):
            work.new["version_of_id"] = None
        for each in versions:
            if each is not work:
                kept = [alias for alias in each.new["aliases"].split("|") if alias.lower() != name]
                each.new.update(aliases="|".join(kept), version_of_id=work.ref)
            staging.put(each)


def _has_alias(aliases: str, name: str) -> bool:
    return name in aliases.lower().split("|")


def _age(draft: ItemDraft) -> tuple[str, float, str]:
    """The current version's page may have no number."""
    number = _VERSION.search(draft.new["uri"])
    return draft.new["publication_date"] or "", int(number[1]) if number else float("inf"), draft.new["key"]


def _is_version_of_one(draft: ItemDraft, refs: set[int], staging: Staging) -> bool:
    seen: set[int] = set()
    while (ref := draft.new["version_of_id"]) and ref not in refs | seen:
        seen.add(ref)
        draft = staging.by_ref(ref)
    return ref in refs
