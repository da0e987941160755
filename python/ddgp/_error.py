"""What goes wrong with an instance."""


class Error(ValueError):
    """Why an instance has no result. The text names the place and the cause.

    Attributes:
        status: As in a row of the command: "invalid", "no_order", "intervals", "infeasible", "gave_up",
            "too_large", "unreadable" or "no_backbone".
    """

    __module__ = "ddgp"

    def __init__(self, message: str, status: str = "invalid") -> None:
        super().__init__(message)
        self.status = status
