from django.db import models


class AgentPattern(models.Model):
    """An entry in one of the lists of user agents."""

    class Kind(models.TextChoices):
        AI_AGENT = "ai_agent", "AI agent that a person triggers"
        FEDERATED = "federated", "Federated search tool"
        AI_CRAWLER = "ai_crawler", "AI crawler"
        BULK_TOOL = "bulk_tool", "Bulk download tool"
        ROBOT = "robot", "Robot"

    kind = models.CharField(max_length=12, choices=Kind)
    pattern = models.CharField(
        max_length=300, help_text="For a robot, a regular expression (RE2). Otherwise a name, matched as whole words."
    )
    active = models.BooleanField(default=True)

    class Meta:
        ordering = ["kind", "pattern"]
        constraints = [models.UniqueConstraint(fields=["kind", "pattern"], name="one_agent_pattern")]

    def __str__(self) -> str:
        return self.pattern
