"""The metrics that pages show. Only the two kinds of denial are ever added together."""

from dataclasses import dataclass

from reports.counter import explanations
from reports.counter.vocabulary import AI_METRICS, DATABASE_SEARCH_METRICS, DENIAL_METRICS


@dataclass(frozen=True)
class Measure:
    key: str
    label: str
    metrics: tuple[str, ...]
    explanation: str
    # For a measure that logs need not record: any count of these metrics shows that the platform's do.
    optional: tuple[str, ...] = ()

    @property
    def counter_name(self) -> str:
        return " + ".join(self.metrics)


def _metric(key: str, label: str, metric: str, optional: tuple[str, ...] = ()) -> Measure:
    return Measure(key, label, (metric,), explanations.METRICS[metric], optional)


REQUESTS = _metric("requests", "Total requests", "Total_Item_Requests")
INVESTIGATIONS = _metric("investigations", "Total investigations", "Total_Item_Investigations")
UNIQUE_REQUESTS = _metric("unique-requests", "Unique requests", "Unique_Item_Requests")
UNIQUE_INVESTIGATIONS = _metric("unique-investigations", "Unique investigations", "Unique_Item_Investigations")
TITLE_REQUESTS = _metric("title-requests", "Unique title requests", "Unique_Title_Requests")
SEARCHES = _metric("searches", "Searches", "Searches_Platform", ("Searches_Platform",))
DATABASE_SEARCHES = _metric("searches", "Searches", "Searches_Regular", DATABASE_SEARCH_METRICS)
DENIALS = Measure(
    "denials",
    "Denials",
    DENIAL_METRICS,
    "Times that readers were refused, for want of a licence or because too many were using the content at once.",
    DENIAL_METRICS,
)

AI_RESPONSES = _metric("responses", "AI responses", "AI_Responses_Generated", AI_METRICS)
AI_CHUNKS = _metric("chunks", "Chunks used", "Total_AI_Investigations", AI_METRICS)
AI_FULL_CHUNKS = _metric("full-chunks", "Chunks of full text", "Total_AI_Requests", AI_METRICS)
AI_ITEMS = _metric("ai-items", "Items used", "Unique_AI_Investigations", AI_METRICS)
AI_FULL_ITEMS = _metric("ai-full-items", "Items in full text", "Unique_AI_Requests", AI_METRICS)
BY_AI = (AI_CHUNKS, AI_FULL_CHUNKS, AI_ITEMS)

# Any count of these shows that content was read, mined or refused.
OF_PEOPLE = ("Total_Item_Investigations", *DENIAL_METRICS)
