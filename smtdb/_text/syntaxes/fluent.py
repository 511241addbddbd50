"""Fluent's patterns: text, placeables such as { $name }, and choices among variants."""

import re
import textwrap
from collections.abc import Iterator

from fluent.syntax import ast, parse
from fluent.syntax.serializer import (
    serialize_expression,
    serialize_pattern,
    serialize_placeable,
    serialize_variant_key,
)

from smtdb._text import plurals
from smtdb._text.codes import Code, MalformedError, Part, Role, Syntax, joined_texts

_INDENT = "    "
# Braces open a placeable. At the start of a line, the others open a variant or an attribute.
_SPECIAL = re.compile(r"[{}]|\n *[\[*.]")


def message_of(pattern: ast.Pattern) -> str:
    """A pattern as Fluent's own tools lay it out, without its indentation."""
    lines = serialize_pattern(pattern).removeprefix(" ")
    return lines.replace(f"\n{_INDENT}", "\n").strip("\n")


def after_equals_sign(message: str, indent: str = "") -> str:
    if "\n" not in message:
        return f" {message}"
    lines = textwrap.indent(message, indent + _INDENT)
    return f" {lines.lstrip()}" if message[0] in "[*." else f"\n{lines}"


def _pattern(message: str) -> ast.Pattern:
    try:
        entries = parse(f"key ={after_equals_sign(message)}\n", with_spans=False).body
    except RecursionError:
        entries = []
    entry = entries[0] if len(entries) == 1 else None
    if not isinstance(entry, ast.Message) or entry.attributes or not entry.value:
        raise MalformedError("it is not a pattern of Fluent")
    return entry.value


class Fluent(Syntax):
    trusts_stored_text = False

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        if "{" not in message and "}" not in message:
            return [message]
        return joined_texts(list(_parts(_pattern(message), language)))

    def written(self, parts: list[Part], source: str) -> str:
        texts = (_escaped(part) if isinstance(part, str) else part.text for part in parts)
        return message_of(_pattern("".join(texts)))

    def requoted(self, stored: str, source: str) -> str:
        try:
            return message_of(_pattern(stored))
        except MalformedError:
            return _escaped(stored)

    def plain(self, message: str) -> str:
        """Of a choice, only the default variant."""
        try:
            return "".join(_defaults(_pattern(message)))
        except MalformedError:
            return message


def _escaped(text: str) -> str:
    return _SPECIAL.sub(lambda special: f'{special[0][:-1]}{{ "{special[0][-1]}" }}', text)


def _parts(pattern: ast.Pattern, language: str | None) -> Iterator[Part]:
    for element in pattern.elements:
        if isinstance(element, ast.TextElement):
            yield element.value
        elif isinstance(choice := element.expression, ast.SelectExpression):
            selector = serialize_expression(choice.selector)
            yield Code(f"{{ {selector} ->", Role.FRAME, _variables(selector))
            for variant in _variants(choice, language):
                star = "*" if variant.default else " "
                yield Code(f"\n{star}[{serialize_variant_key(variant.key)}] ", Role.FRAME)
                yield from _parts(variant.value, language)
            yield Code("\n}", Role.FRAME)
        else:
            yield _code(element)


def _code(placeable: ast.Placeable) -> Code:
    """A translation may give a function or a term other options."""
    text = serialize_placeable(placeable)
    if isinstance(placeable.expression, ast.Literal):
        return Code(text)
    callee = text.partition("(")[0].strip("{ }")
    return Code(text, name=_variables(text) or callee)


def _variables(expression: str) -> str:
    return " ".join(re.findall(r"\$[\w-]+", expression))


def _variants(choice: ast.SelectExpression, language: str | None) -> list[ast.Variant]:
    """A choice by plural category gets those of the language."""
    named = {v.key.name: v for v in choice.variants if isinstance(v.key, ast.Identifier)}
    is_ordinal = '"ordinal"' in serialize_expression(choice.selector)
    categories = plurals.categories(language, is_ordinal)
    if not categories or not named or not named.keys() <= set(plurals.CATEGORIES):
        return choice.variants
    default = next(variant for variant in choice.variants if variant.default)
    exact = [v for v in choice.variants if not isinstance(v.key, ast.Identifier)]
    variants = [ast.Variant(variant.key, variant.value) for variant in exact]
    for name, numbers in categories.items():
        model = default if is_ordinal else named.get(name, default)
        if not plurals.is_rare(numbers) and _placeables(model) < _placeables(default):
            model = default
        variants.append(ast.Variant(ast.Identifier(name), model.value, default=name == "other"))
    return variants


def _placeables(variant: ast.Variant) -> set[str]:
    return {part.text for part in _parts(variant.value, None) if isinstance(part, Code)}


def _defaults(pattern: ast.Pattern) -> Iterator[str]:
    for element in pattern.elements:
        if isinstance(element, ast.TextElement):
            yield element.value
        elif isinstance(choice := element.expression, ast.SelectExpression):
            yield from _defaults(next(one for one in choice.variants if one.default).value)
        else:
            yield serialize_placeable(element)


FLUENT = Fluent()
