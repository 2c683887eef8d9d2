"""Errors that a user can correct. Their messages are whole sentences, shown as they stand."""


class FewpointError(ValueError):
    """An error in the input or the settings, not in the program."""

    def __reduce__(self) -> tuple[object, ...]:
        # By default, pickle calls the class with the message, which few subclasses accept.
        return _without_init, (type(self), self.args), vars(self)


class DataError(FewpointError):
    """The snapshots cannot support what was asked of them."""


class SettingsError(FewpointError):
    """A setting is out of range, or contradicts another."""


class ConstraintError(SettingsError):
    """The constraints leave room for only `fitted` sensors."""

    def __init__(self, message: str, fitted: int) -> None:
        super().__init__(message)
        self.fitted = fitted


def _without_init(kind: type[FewpointError], args: tuple[object, ...]) -> FewpointError:
    return kind.__new__(kind, *args)
