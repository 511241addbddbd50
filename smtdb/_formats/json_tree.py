"""A JSON document as a tree that knows the place of every key and value."""

import json
import re

from smtdb._formats.lines import DEEPEST, Faults, is_encodable
from smtdb._formats.members import Member

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[{}\[\]]|[^\s"{}\[\],:]++')


def parsed(text: str, faults: Faults) -> Member:
    try:  # This checks the syntax, so that the tokens below can be trusted. It keeps no objects.
        json.loads(text, object_pairs_hook=len)
    except (ValueError, RecursionError) as error:
        problem = f"not valid JSON ({getattr(error, 'msg', 'too deep or too long')})"
        raise faults.fatal(getattr(error, "lineno", 1), problem, "Mend it.") from None
    tokens = _TOKEN.finditer(text)

    def string(token: re.Match[str]) -> str:
        value: str = json.loads(token[0]) if "\\" in token[0] else token[0][1:-1]
        if not is_encodable(value):
            raise faults.fatal(line_of(token), "half of a surrogate pair", "Mend it.")
        return value

    def line_of(token: re.Match[str]) -> int:
        return text.count("\n", 0, token.start()) + 1

    def member(key: str, start: int, value: re.Match[str], depth: int) -> Member:
        if value[0] == "null":
            return Member(key, start, value.start(), value.end(), "")
        if value[0] not in "{[":
            content = string(value) if value[0].startswith('"') else None
            return Member(key, start, value.start(), value.end(), content)
        if depth >= DEEPEST:
            raise faults.fatal(line_of(value), f"nested more than {DEEPEST} deep", "Flatten it.")
        members: dict[str, Member] = {}
        while (token := next(tokens))[0] not in "}]":
            if value[0] == "{":
                name = string(token)
                inner = next(tokens)
            else:
                name = str(len(members))
                inner = token
            members.pop(name, None)  # Of a key that is given twice, the last counts.
            members[name] = member(name, token.start(), inner, depth + 1)
        return Member(key, start, value.start(), token.end(), None, members, value[0] == "[")

    first = next(tokens)
    return member("", first.start(), first, 0)
