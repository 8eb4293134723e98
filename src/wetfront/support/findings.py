"""Notes, warnings and the grounds of a verdict, which are data until they are printed."""

from typing import Any


class Finding:
    """Something that the user should know. Code asks for its `code` and `facts`, never its words.

    statement and remedy are templates for `str.format`, filled from the facts. A user's text goes
    into a fact, never into a template.
    """

    def __init__(self, code: str, statement: str, remedy: str = "", /, **facts: Any) -> None:
        self.code, self.statement, self.remedy, self.facts = code, statement, remedy, facts

    def __str__(self) -> str:
        return f"{self.statement} {self.remedy}".format(**self.facts).strip()

    def __repr__(self) -> str:
        return f"Finding({self.code!r}, {self.facts!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Finding) and vars(self) == vars(other)
