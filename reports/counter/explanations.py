"""COUNTER's terms in plain words, for pages."""

METRICS = {
    "Total_Item_Investigations": (
        "Times that readers opened an item or anything about it, such as its abstract. Every request is also an "
        "investigation, so never add the two."
    ),
    "Total_Item_Requests": "Times that readers viewed or downloaded an item's full text or content.",
    "Unique_Item_Investigations": "Investigations, with each item counted once in a user session.",
    "Unique_Item_Requests": (
        "Requests, with each item counted once in a user session. Reading the HTML and then the PDF is one."
    ),
    "Unique_Title_Investigations": "Books investigated, each once in a user session, however many of its chapters.",
    "Unique_Title_Requests": "Books requested, each once in a user session, whether whole or by chapter.",
    "Limit_Exceeded": "Times that readers were refused because too many were using the content at once.",
    "No_License": "Times that readers were refused because their institution has no license for the content.",
    "Searches_Platform": "Searches that readers ran on the platform, each once however many databases it covered.",
    "Searches_Automated": "Searches of a database that the platform chose for the reader, along with others.",
    "Searches_Federated": "Searches of a database that another system ran from afar.",
    "Searches_Regular": "Searches of a database that the reader chose, or that was the only one.",
    "AI_Responses_Generated": "Responses that the platform's AI gave to a reader's prompt.",
    "Total_AI_Investigations": "Chunks of an item, or of anything about it, that the AI used in its responses.",
    "Total_AI_Requests": "Chunks that the AI used in its responses while it could read the item's full text.",
    "Unique_AI_Investigations": "Items that the AI drew on, each counted once in a user session.",
    "Unique_AI_Requests": "Items that the AI drew on with their full text, each counted once in a user session.",
}

# Filters, attributes and their values.
TERMS = {
    "Metric_Type": "What is counted.",
    "Data_Type": "The kind of content, such as Journal or Book.",
    "Section_Type": "The part of a title that was used, such as a chapter or the whole book.",
    "YOP": "Year of publication: a year or a range, such as 2020-2024. 0001 is unknown, and 9999 is in press.",
    "Access_Type": "Whether the content was behind a paywall when it was used.",
    "Access_Method": "Whether a person, a text and data mining tool or the platform's AI used the content.",
    "Database": "A database's name or id.",
    "Item_ID": "A DOI, ISBN, ISSN, URI or the platform's own id.",
    "Author": "An author's full name, ORCID or ISNI.",
    "Item_Contributor": "An author's full name, ORCID or ISNI.",
    "Authors": "The item's first three authors.",
    "Publication_Date": "The day the item was published.",
    "Article_Version": "Which version the item is, such as VoR for the version of record.",
    "Book_Segment_Count": "How many chapters or other segments a book has.",
    "Institution_Name": "Breaks usage down by institution, with its name.",
    "Customer_ID": "Breaks usage down by institution, with its customer id.",
    "Country_Name": "The reader's country, from the log or the IP address, else the institution's.",
    "Country_Code": "The two-letter code of the reader's country, else of the institution's.",
    "Subdivision_Name": "The reader's state, province or region, where the IP address tells it.",
    "Subdivision_Code": "The code of the reader's state, province or region, such as CA-QC.",
    "Attributed": "Whether the usage belongs to a known institution.",
    "Include_Parent_Details": "Adds the journal, book or database that each item is part of.",
    "Include_Component_Details": "Breaks an item's totals down by its components, such as its data files.",
    "Include_Syndicated": "Adds usage on other platforms, in rows of its own with the Platform SYNDICATED:<name>.",
    "Exclude_Monthly_Details": "Gives the period's total without a figure for each month.",
    "Controlled": "Only for authorized readers, such as subscribers.",
    "Open": "Open access.",
    "Free_To_Read": "Free for everyone, but not open access.",
    "OA_Gold": "Open access from the day of publication.",
    "Other_Free_To_Read": "Free in a repository, but not Gold Open Access.",
    "Regular": "Used by a person.",
    "TDM": "Fetched for text and data mining.",
    "Agent": "Used by the platform's AI. It goes with the AI metrics.",
}

# The two values of YOP that are no year.
SPECIAL_YOPS: dict[int | None, str] = {1: "Unknown", 9999: "In press"}
