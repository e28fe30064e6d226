"""The values that the catalog and stored usage use, which are Release 5.1's.

Stored usage holds a value's position in its tuple. So add values at the end, and never reorder or remove one.
"""

WORLD_ID = "0000000000000000"
WORLD_NAME = "The World"

ACCESS_TYPES = ("Controlled", "Open", "Free_To_Read")
R5_ACCESS_TYPES = ("Controlled", "OA_Gold", "Other_Free_To_Read")
ACCESS_METHODS = ("Regular", "TDM", "Agent")
SECTION_TYPES = ("Article", "Book", "Chapter", "Other", "Section")
ARTICLE_VERSIONS = ("AO", "SMUR", "AM", "P", "VoR", "CVoR", "EVoR")
ARTICLE_TYPES = (
    "research", "short_communication", "review", "editorial", "book_review", "editorial_board", "subscription_info",
    "permissions", "other",
)  # fmt: skip
HOST_TYPES = (
    "A&I_Database", "Aggregated_Full_Content", "Data_Repository", "Discovery_Service", "eBook", "eBook_Collection",
    "eJournal", "Full_Content_Database", "Multimedia", "Multimedia_Collection", "Repository",
    "Scholarly_Collaboration_Network",
)  # fmt: skip

DATA_TYPES = (
    "Article", "Audiovisual", "Book", "Book_Segment", "Conference", "Conference_Item", "Database_Aggregated",
    "Database_AI", "Database_Full", "Database_Full_Item", "Dataset", "Image", "Interactive_Resource", "Journal",
    "Multimedia", "News_Item", "Newspaper_or_Newsletter", "Other", "Patent", "Platform", "Reference_Item",
    "Reference_Work", "Report", "Software", "Sound", "Standard", "Thesis_or_Dissertation", "Unspecified",
)  # fmt: skip
DATABASE_TYPES = ("Database_Aggregated", "Database_AI", "Database_Full")
# Table 3.q: a title's Data_Type, and that of its items.
ITEM_TYPE_OF_TITLE = {
    "Journal": "Article",
    "Book": "Book_Segment",
    "Conference": "Conference_Item",
    "Newspaper_or_Newsletter": "News_Item",
    "Reference_Work": "Reference_Item",
}
# Table 3.p: the types that both the Title Report and the Item Report allow.
STANDALONE_TYPES = ("Other", "Patent", "Report", "Standard", "Thesis_or_Dissertation", "Unspecified")
TITLE_TYPES = (*ITEM_TYPE_OF_TITLE, *STANDALONE_TYPES)
ITEM_TYPES = tuple(name for name in DATA_TYPES if name not in (*ITEM_TYPE_OF_TITLE, *DATABASE_TYPES, "Platform"))
BOOK_TYPES = ("Book", "Reference_Work")
SERIAL_TYPES = ("Journal", "Newspaper_or_Newsletter")

ITEM_METRICS = (
    "Total_Item_Investigations", "Total_Item_Requests", "Unique_Item_Investigations", "Unique_Item_Requests",
)  # fmt: skip
TITLE_METRICS = ("Unique_Title_Investigations", "Unique_Title_Requests")
DENIAL_METRICS = ("Limit_Exceeded", "No_License")
DATABASE_SEARCH_METRICS = ("Searches_Automated", "Searches_Federated", "Searches_Regular")
AI_ITEM_METRICS = ("Total_AI_Investigations", "Total_AI_Requests", "Unique_AI_Investigations", "Unique_AI_Requests")
AI_METRICS = ("AI_Responses_Generated", *AI_ITEM_METRICS)
CONTENTLESS_METRICS = ("Searches_Platform", *DATABASE_SEARCH_METRICS, "AI_Responses_Generated")
# Section 3.2 allows no other metric to be broken down by component.
COMPONENT_METRICS = ("Total_Item_Investigations", "Total_Item_Requests", "Total_AI_Investigations", "Total_AI_Requests")
# In lower case, these are the columns of stored usage.
METRICS = (*ITEM_METRICS, *TITLE_METRICS, *DENIAL_METRICS, "Searches_Platform", *DATABASE_SEARCH_METRICS, *AI_METRICS)
