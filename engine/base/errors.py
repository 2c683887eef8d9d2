"""Errors that a user can correct. Their messages are whole sentences, shown as they stand."""

from engine.base.notices import Notice, Remedy, Severity


class FewpointError(ValueError):
    """An error in the input or the settings, not in the program."""

    code = "bad-input"
    answers: tuple[Remedy, ...] = ()
    """If the message asks a question: what the user may answer."""

    def __init__(self, message: str = "", remedy: Remedy | None = None) -> None:
        super().__init__(message)
        self.remedy = remedy

    @property
    def notice(self) -> Notice:
        return Notice(self.code, str(self), self.remedy, Severity.ERROR)

    def __reduce__(self) -> tuple[object, ...]:
        # By default, pickle calls the class with the message, which few subclasses accept.
        return _without_init, (type(self), self.args), vars(self)


class DataError(FewpointError):
    """The snapshots cannot support what was asked of them."""

    code = "unsuitable-data"


class SettingsError(FewpointError):
    """A setting is out of range, or contradicts another."""

    code = "bad-setting"


class ConstraintError(SettingsError):
    """The constraints leave room for only `fitted` sensors."""

    code = "constraints"

    def __init__(self, message: str, fitted: int, remedy: Remedy | None = None) -> None:
        super().__init__(message, remedy)
        self.fitted = fitted


def _without_init(kind: type[FewpointError], args: tuple[object, ...]) -> FewpointError:
    return kind.__new__(kind, *args)
