"""A document's own macros: their definitions, and their expansion within a budget."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from lemmata.documents.tokens import Stream, Token, spell, tokenize
from lemmata_numeric.errors import InputError

MAX_DEPTH = 60
SPARE_TOKENS = 100_000
GROWTH = 20
_ABSENT, _PRESENT = "\\NoValue", "\\BooleanTrue"
_TEST = re.compile(r"\\If(NoValue|Value|Boolean)(TF|T|F)")
_BRACKETS = {"o": "[]", "g": "{}", "d": "()"}


@dataclass(frozen=True)
class Parameter:
    """`kind` is a letter of xparse (m, o, g, d for round brackets, s), or the token that ends it."""

    kind: str = "m"
    default: tuple[Token, ...] = (Token(_ABSENT, 0),)


@dataclass(frozen=True)
class Macro:
    parameters: tuple[Parameter, ...]
    body: tuple[Token, ...]


def _fixed(text: str, arguments: int = 0) -> Macro:
    return Macro((Parameter(),) * arguments, tuple(tokenize(text, tex=False)))


_LAYOUT = {
    r"\ensuremath": _fixed("#1", 1),
    r"\boxed": _fixed("#1", 1),
    r"\textcolor": _fixed("{#2}", 2),
    r"\lefteqn": _fixed("#1", 1),
    **dict.fromkeys((r"\color", r"\index", r"\vspace", r"\noalign"), _fixed("", 1)),
    **dict.fromkeys(
        (r"\xspace", r"\protect", r"\relax", r"\nonumber", r"\notag", r"\qedhere", r"\allowbreak"), _fixed("")
    ),
}


class Macros:
    """The macros in force at one point of a document."""

    def __init__(self, place: Callable[[Token], str]) -> None:
        self._table = dict(_LAYOUT)
        self._place = place
        self._budget = SPARE_TOKENS

    def admit(self, tokens: list[Token]) -> list[Token]:
        """Let expansions grow in proportion to a file that is about to be read."""
        self._budget += GROWTH * len(tokens)
        return tokens

    def define(self, command: Token, stream: Stream) -> bool:
        """Consume the definition that `command` opens, if it opens one."""
        define = _DEFINERS.get(command.text)
        if define is None:
            return False
        stream.take("*")
        name = spell(stream.argument()).strip()
        macros = define(self, name, stream)
        if not (command.text.lower().startswith(r"\provide") and name in self._table):
            self._table.update(macros)
        return True

    def mentions(self, name: str, wanted: Callable[[str], bool]) -> bool:
        """Whether `name` is a macro that is empty, or whose expansion can hold a wanted token."""
        if name in self._table and not self._table[name].body:
            return True
        seen, waiting = {name}, [name]
        while waiting:
            macro = self._table.get(waiting.pop())
            for token in macro.body if macro else ():
                if wanted(token.text):
                    return True
                if token.text in self._table and token.text not in seen:
                    seen.add(token.text)
                    waiting.append(token.text)
        return False

    def expand(self, command: Token, stream: Stream) -> bool:
        """Replace `command` and its arguments by its body on the stream, if it is a macro."""
        if test := _TEST.fullmatch(command.text):
            tested = spell(stream.argument()).strip()
            truth = {"NoValue": tested == _ABSENT, "Value": tested != _ABSENT, "Boolean": tested == _PRESENT}
            branches = {letter: stream.argument() for letter in test[2]}
            stream.push(branches.get("T" if truth[test[1]] else "F", []))
            return True
        if command.text == r"\ifmmode":
            both = Stream(stream.until(r"\fi"))
            stream.push(both.until(r"\else"))
            return True
        macro = None if command.primitive else self._table.get(command.text)
        if macro is None:
            return False
        if command.depth >= MAX_DEPTH:
            raise InputError(f"{self._place(command)}: the macro {command.text} refers to itself")
        arguments = [_argument(parameter, stream) for parameter in macro.parameters]
        self._budget -= 1
        result: list[Token] = []
        for token in macro.body:
            if re.fullmatch("#[1-9]", token.text) and int(token.text[1]) <= len(arguments):
                added = [
                    each if each.line else each._replace(line=command.line, where=command.where)
                    for each in arguments[int(token.text[1]) - 1]
                ]
            else:
                text = token.text[1:] if token.text.startswith("##") else token.text
                added = [Token(text, command.line, command.where, command.depth + 1, token.primitive)]
            result += added
            self._budget -= len(added)
            if self._budget < 0:
                raise InputError(
                    f"{self._place(command)}: the macro {command.text} refers to itself, or expands "
                    f"past the limit of {GROWTH} times the document's length"
                )
        stream.push(result)
        return True

    def _command(self, name: str, stream: Stream) -> dict[str, Macro]:
        count = spell(stream.optional() or []).strip()
        parameters = [Parameter()] * (int(count) if re.fullmatch("[0-9]", count) else 0)
        if parameters and (default := stream.optional()) is not None:
            parameters[0] = Parameter("o", tuple(token._replace(line=0) for token in default))
        return {name: Macro(tuple(parameters), tuple(stream.argument()))}

    def _environment(self, name: str, stream: Stream) -> dict[str, Macro]:
        opening = self._command(rf"\begin{{{name}}}", stream)
        return opening | {rf"\end{{{name}}}": Macro((), tuple(stream.argument()))}

    def _def(self, name: str, stream: Stream) -> dict[str, Macro]:
        pattern = [token.text for token in stream.until("{") if not token.text.isspace()]
        body = tuple(stream.until("}"))
        parameters: list[Parameter] = []
        for text in pattern:
            if text.startswith("#"):
                parameters.append(Parameter())
            elif parameters and parameters[-1].kind == "m" and not text.isalpha():
                parameters[-1] = Parameter(text)
            else:
                return _unsupported(name)
        return {name: Macro(tuple(parameters), body)}

    def _let(self, name: str, stream: Stream) -> dict[str, Macro]:
        stream.take("=")
        stream.skip_spaces()
        meaning = stream.pop()
        return {name: self._table.get(meaning.text, Macro((), (meaning._replace(primitive=True),)))}

    def _document_command(self, name: str, stream: Stream) -> dict[str, Macro]:
        letters = Stream(stream.argument())
        body = tuple(stream.argument())
        parameters = []
        while kind := spell(letters.argument()):
            if kind in "dD" and spell(letters.argument() + letters.argument()) != "()":
                return _unsupported(name)
            if kind in "OGD":
                default = tuple(token._replace(line=0) for token in letters.argument())
                parameters.append(Parameter(kind.lower(), default))
            elif kind in "mogds":
                parameters.append(Parameter(kind))
            elif kind not in "+!":
                return _unsupported(name)
        return {name: Macro(tuple(parameters), body)}

    def _operator(self, name: str, stream: Stream) -> dict[str, Macro]:
        return {name: _fixed(rf"\operatorname{{{spell(stream.argument())}}}")}

    def _delimiters(self, name: str, stream: Stream) -> dict[str, Macro]:
        left, right = spell(stream.argument()), spell(stream.argument())
        body = _fixed(rf"\left{left} #3 \right{right} ").body
        return {name: Macro((Parameter("s"), Parameter("o"), Parameter()), body)}


def _unsupported(name: str) -> dict[str, Macro]:
    """A macro that cannot be expanded must not keep its usual meaning, so it becomes an unknown command."""
    return {name: Macro((), (Token(name + "Redefined", 0, primitive=True),))}


def _argument(parameter: Parameter, stream: Stream) -> list[Token]:
    if parameter.kind == "m":
        return stream.argument()
    if parameter.kind == "s":
        return [Token(_PRESENT if stream.take("*") else _ABSENT, 0)]
    if parameter.kind in _BRACKETS:
        given = stream.optional(*_BRACKETS[parameter.kind])
        return list(parameter.default) if given is None else given
    return stream.until(parameter.kind)


_DEFINERS: dict[str, Callable[[Macros, str, Stream], dict[str, Macro]]] = {
    **{rf"\{verb}command": Macros._command for verb in ("new", "renew", "provide")},
    **{rf"\{verb}environment": Macros._environment for verb in ("new", "renew")},
    **{rf"\{v}DocumentCommand": Macros._document_command for v in ("New", "Renew", "Provide", "Declare")},
    **{rf"\{prefix}def": Macros._def for prefix in ("", "g", "e", "x")},
    r"\DeclareRobustCommand": Macros._command,
    r"\DeclareMathOperator": Macros._operator,
    r"\DeclarePairedDelimiter": Macros._delimiters,
    r"\let": Macros._let,
}
