"""A place in a run of tokens."""

from collections.abc import Sequence

from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.tokens import Token, Tokens


class Cursor:
    """Reads tokens in order. Past the last one it shows a token of the kind "nothing"."""

    def __init__(self, items: Sequence[Token], end: int = 0) -> None:
        self.items = list(items)
        self.index = 0
        end = items[-1].end if items else end
        self.nothing = Token("nothing", "", end, end)

    def peek(self, ahead: int = 0) -> Token:
        index = self.index + ahead
        return self.items[index] if 0 <= index < len(self.items) else self.nothing

    def take(self) -> Token:
        token = self.peek()
        self.index += 1
        return token

    def skip(self, *signs: str) -> bool:
        """Take the next token if it is one of these signs."""
        found = self.peek().is_sign(*signs)
        self.index += found
        return found

    @property
    def done(self) -> bool:
        return self.index >= len(self.items)

    @property
    def end(self) -> int:
        """Where the last token taken ends in the source."""
        return self.peek(-1).end

    def rest(self) -> Tokens:
        return tuple(self.items[self.index :])

    def argument(self, digits: int = 1) -> Token:
        """Take what TeX takes as an argument: a group in braces, or one character.

        TeX prints x^23 as x²3, which is seldom what was meant, so a run of more than `digits`
        digits is refused.
        """
        token = self.peek()
        if token.kind == "number" and len(token.text) > 1:
            if len(token.text) > digits or "." in token.text:
                advice = "put the number in braces, or a space after its first digit"
                raise ParseError(f"TeX takes only one digit here: {advice}", token.start)
            rest = token._replace(text=token.text[1:], start=token.start + 1, gap=0)
            self.items[self.index : self.index + 1] = token._replace(text=token.text[0], end=rest.start), rest
        elif token.kind == "nothing":
            raise ParseError("an argument is missing", token.start)
        elif token.kind == "group" and token.text != "{":
            raise ParseError("TeX takes only the opening bracket here: put all of it in braces", token.start)
        return self.take()

    def scripts(self) -> tuple[Token | None, Token | None]:
        """Take a subscript and a superscript, in either order. Either may be absent."""
        found: dict[str, Token] = {}
        while self.peek().is_sign("_", "^"):
            mark = self.take()
            if mark.text in found:
                raise ParseError("a second script of the same kind is ambiguous: add braces", mark.start)
            found[mark.text] = self.script()
        return found.get("_"), found.get("^")

    def script(self) -> Token:
        """Take the argument of ^ or _, which may be a command with arguments of its own."""
        start = self.index
        token = self.argument()
        if token.kind != "command":
            return token
        for _ in range(2 if token.text == "frac" else token.text.startswith("math") or token.text == "sqrt"):
            self.argument(digits=2)
        items = tuple(self.items[start : self.index])
        return Token("group", "{", token.start, self.end, items=items, closer="}")


def inside(token: Token) -> Tokens:
    """Return the contents of an argument: what its braces hold, or the one token that it is."""
    while token.is_group("{") and len(token.items) == 1 and token.items[0].is_group("{"):
        token = token.items[0]
    return token.items if token.is_group("{") else (token,)
