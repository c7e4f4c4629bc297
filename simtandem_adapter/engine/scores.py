"""What the search needs of a score, and the choice of one."""

from typing import Protocol, Self

from simtandem_adapter.chemistry.masses import Tolerance
from simtandem_adapter.engine.first_stage import Comparison, Ranking
from simtandem_adapter.engine.job import Job
from simtandem_adapter.engine.published import PublishedScore
from simtandem_adapter.engine.refined import RefinedScore
from simtandem_adapter.scoring.hits import Hits
from simtandem_adapter.scoring.refined.weights import load_weights
from simtandem_adapter.spectra.run import Run


class Score(Protocol):
    @property
    def feature_names(self) -> tuple[str, ...]: ...

    @property
    def comparison(self) -> Comparison:
        """How the first stage ranks the candidates."""

    def hits(self, ranking: Ranking) -> Hits:
        """What to report of the first stage's best."""

    def on(self, run: Run) -> Self:
        """The same score for other peaks."""


def choose_score(job: Job, run: Run, tolerance: Tolerance) -> Score:
    if job.settings.score == "refined":
        return RefinedScore(job, run, tolerance, load_weights(tolerance))
    return PublishedScore(job, run, tolerance)
