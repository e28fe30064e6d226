from argparse import ArgumentParser
from typing import Any

from ingest.management import foreground
from ingest.models.review import MonthReview
from ingest.months import moves
from ingest.review import deciding
from ingest.review.pending import Review
from reports.core import commands, jobs
from reports.core.errors import UserError
from reports.models import Job, Platform


class Command(commands.Command):
    help = "Show the restatement that waits for review, or approve or reject it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        commands.add_platform_argument(parser)
        decision = parser.add_mutually_exclusive_group()
        decision.add_argument("--approve", action="store_true", help="give libraries the new figures")
        decision.add_argument("--reject", action="store_true", help="keep the old figures, and put the set-up back")
        parser.add_argument("--reason", default="", metavar="TEXT", help="needed to approve: what librarians are told")

    def handle(self, *, approve: bool, reject: bool, reason: str, **options: Any) -> None:
        platform = commands.find_platform(options["platform"])
        if approve and not reason.strip():
            raise UserError("--approve needs a --reason, which librarians and harvesters will see.")
        review = Review(platform)
        if not (reject and review.changes):  # A change that makes counting fail can be rejected too.
            for each in review.platforms:
                foreground.catch_up(each, self.say)
            review = Review(platform)
        if not review and (approve or reject):
            raise UserError("Nothing waits for review.")
        if not (approve or reject):
            self._show(review)
            return
        with jobs.foreground():
            if approve:
                self._approve(review, reason)
            else:
                self.say(" ".join(["Rejected.", *deciding.reject(platform, review.subject, reason)]))
        # A list of user agents, or an institution, concerns other platforms too.
        counts = Job.objects.filter(kind="settle").unfinished()
        for each in Platform.objects.filter(pk=platform.pk) | Platform.objects.filter(pk__in=counts.values("platform")):
            foreground.finish(each, self.say)

    def _show(self, review: Review) -> None:
        if not review:
            self.say("Nothing waits for review.")
            return
        self.say("\n".join(["A restatement waits for review.", *review.causes()]))
        self.stdout.write(moves.as_text(review.moves))
        self.say("Decide it with --approve --reason TEXT, or with --reject.")
        MonthReview.objects.filter(pk__in=[each.pk for each in review.all_months]).update(shown=review.fingerprint)

    def _approve(self, review: Review, reason: str) -> None:
        if any(each.shown not in ("", review.fingerprint) for each in review.all_months):
            self._show(review)
            raise UserError(
                "The figures have changed since they were last shown, so nothing was approved. "
                "If these are right, approve again."
            )
        for restatement in deciding.approve(review.platform, review.fingerprint, reason):
            self.say(f"Restated {restatement}")
        self.stdout.write(moves.as_text(review.moves))
        self.say(deciding.ALERT_COUNTER)
