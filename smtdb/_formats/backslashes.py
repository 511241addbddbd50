r"""The escapes that Java, Android and Apple have in common: \n, \" and \u00e9."""

import re

_ESCAPE = re.compile(r"(?P<units>(?:\\[uU][0-9a-fA-F]{4})+)|\\(?P<sign>.?)", re.DOTALL)
_CONTROL = re.compile(r"[\0-\x1f\x7f\x85\u2028\u2029\ufffe\uffff]")
_LETTERS = {"n": "\n", "t": "\t", "r": "\r", "f": "\f"}


def unescaped(text: str, letters: str = "ntrf") -> str:
    """After a backslash, any character but these `letters` stands for itself."""

    def plain(escape: re.Match[str]) -> str:
        if escape["units"]:
            units = bytes.fromhex(re.sub(r"\\[uU]", "", escape["units"]))
            return units.decode("utf-16-be", "replace")
        sign = escape["sign"]
        return _LETTERS[sign] if sign and sign in letters else sign

    return _ESCAPE.sub(plain, text) if "\\" in text else text


def by_number(text: str, letter: str = "u") -> str:
    """Each of the text's UTF-16 units, as an escape."""
    units = text.encode("utf-16-be").hex(" ", 2).upper().split()
    return "".join(f"\\{letter}{unit}" for unit in units)


def without_controls(text: str, letter: str = "u") -> str:
    return _CONTROL.sub(lambda control: by_number(control[0], letter), text)
