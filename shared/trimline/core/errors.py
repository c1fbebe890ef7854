"""The errors and warnings that the library raises."""


class InputError(ValueError):
    """The input cannot be used. Each of `faults` names a place and a cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class UnverifiedPlanError(RuntimeError):
    """A solver made a plan that the verifier rejects: always a defect in Trimline."""


class SolverWarning(RuntimeWarning):
    """A step of a solve failed, and the best verified plan found without it stands."""
