"""Faults that a user can mend. Their messages are whole sentences, shown as they stand."""


class FewpointError(ValueError):
    """A fault in the input or the settings, not in the program."""


class DataError(FewpointError):
    """The snapshots cannot support what was asked of them."""


class SettingsError(FewpointError):
    """A setting is out of range, or contradicts another."""


class ConstraintError(SettingsError):
    """The constraints leave room for only `fitted` sensors."""

    def __init__(self, message: str, fitted: int) -> None:
        super().__init__(message)
        self.fitted = fitted
