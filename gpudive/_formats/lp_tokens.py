"""Splits an LP file into tokens."""

import re
from collections import deque
from collections.abc import Container, Iterator
from typing import NamedTuple

from gpudive._formats.text import Source

_SECTIONS = {
    "min": r"minimi[sz]e|minimum|min",
    "max": r"maximi[sz]e|maximum|max",
    "rows": r"subject\s+to|such\s+that|s\.t\.|st\.?|lazy\s+constraints|user\s+cuts|general\s+constraints",
    "bounds": r"bounds?",
    "integers": r"generals?|gen|integers?",
    "binaries": r"binary|binaries|bin",
    "semi_integers": r"semi[\s-]*integers?|s\.i\.",
    "semis": r"semi[\s-]*continuous|semis?|s\.c\.",
    "sos": r"sos",
    "unsupported": r"partial\s+integers?|pwlobj|pwl",
    "end": r"end",
}
_SECTION = re.compile(
    r"\s*(?:" + "|".join(f"(?P<{name}>{words})" for name, words in _SECTIONS.items()) + r")(?=[\s\x1a]|$)",
    re.IGNORECASE,
)
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    |(?P<arrow><->|->|<-(?=\s))
    |(?P<sense>[<>]=?|=[<>=]?)
    |(?P<sign>[+-])
    |(?P<colon>:)
    |(?P<name>[^\s\[\]^*.,\u2212](?:[^\s+\-<>=:\[\]^*]|\[(?:[^\s\[\]]|(?<=,)\ )*\])*)
    |(?P<other>\S)""",
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str  # A group of _TOKEN, or "section".
    text: str
    line: int


class Tokens:
    def __init__(self, source: Source, variables: Container[str]) -> None:
        self._source, self._variables = source, variables
        self._stream = self._scan()
        self._ahead: deque[Token] = deque()
        self.last = Token("section", "", 0)

    def peek(self, distance: int = 0) -> Token:
        while len(self._ahead) <= distance:
            self._ahead.append(next(self._stream))
        return self._ahead[distance]

    def take(self, kind: str) -> str | None:
        """The next token's text, if it is of this kind."""
        if self.peek().kind != kind:
            return None
        self.last = self._ahead.popleft()
        self._source.line = self.last.line
        return self.last.text

    def expect(self, kind: str, what: str) -> str:
        text = self.take(kind)
        if text is None:
            raise self.unexpected(what)
        return text

    def unexpected(self, what: str) -> Exception:
        token = self.peek()
        self._source.line = token.line
        found = "a new section" if token.kind == "section" else f"'{token.text[:40]}'"
        return self._source.error(f"expected {what}, found {found}")

    def _scan(self) -> Iterator[Token]:
        begun = False
        for number, line in enumerate(self._source.lines(), 1):
            line = line.partition("\\")[0]
            section = _SECTION.match(line)
            if section and self._is_keyword(section, line, begun):
                begun = True
                yield Token("section", str(section.lastgroup), number)
                while section.lastgroup == "end":
                    yield Token("section", "end", number)
                line = line[section.end() :]
            for match in _TOKEN.finditer(line):
                yield Token(str(match.lastgroup), match[0], number)
        raise self._source.error("the file ends without End, so it may be truncated")

    def _is_keyword(self, section: re.Match[str], line: str, begun: bool) -> bool:
        """A variable or a row may be called 'max', 'gen' or 'end'."""
        if section.lastgroup in ("min", "max"):
            return not begun
        rest = line[section.end() :].lstrip()
        if section[0].strip() in self._variables and (line[0].isspace() or rest):
            return False
        return not rest.startswith((":", "<", ">", "=")) and (
            section.lastgroup == "rows" or rest[:1] not in ("+", "-")
        )
