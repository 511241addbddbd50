"""The regular expressions that find protected spans: placeholders, tags, entities and addresses.

Every pattern is bounded or possessive, so that the time to search a line grows with its length.
They are all for re.VERBOSE, in which spaces and comments do not count.
"""

import re
import string
from functools import cache

import numpy as np

# To the tokeniser, each kind of span is one of these noncharacters.
MARKS = "\ufdd1-\ufdd7"

# Placeholders.
_CONVERSION = r"[-+#0']{0,4}(?:\d{1,3}|\*)?(?:\.(?:\d{1,3}|\*))?(?:hh|ll|[hlLqjzt](?=[diouxXf]))?"
_BRACES = r"\{(?:[^{}\n]|\{[^{}\n]{0,200}\}){0,200}+\}"
_NAME = r"[A-Za-z_][A-Za-z0-9_]*+"
_PLACEHOLDER = rf"""
      %%
    | %[A-Z_][A-Z0-9_]++%                          # %PATH%
    | %[a-z_]{{3,}}+%(?![a-z(\d])                  # %count%
    | %(?:\d{{1,2}}\$|\([^()\s]{{1,100}}\)|<\w{{1,100}}>){_CONVERSION}[a-zA-Z@]  # %1$s, %(name)s
    | (?<!\d)%{_CONVERSION}[a-zA-Z@]               # %s, %.2f
    | %{_CONVERSION}[sdif](?![^\W\d])              # 10%s, but not 10%ige
    | %L?\d{{1,2}}(?!\d)                           # Qt's %1
    | <%.{{0,200}}?%>                              # <%= name %>
    | \{{\{{\{{[^{{}}]{{0,200}}\}}\}}\}}           # Mustache's three braces
    | [%$#]?{_BRACES}                              # A name in one or two braces
    | \${_NAME}\$?                                 # $name, $NAME$
    | \$\({_NAME}\)                                # $(name)
    | \$[1-9](?![0-9]|[.,]\d)                      # $1, but not a price
    | \[X\d{{1,9}}X\]                              # [X1X]
    | \[\[\w{{1,100}}\]\]                          # [[name]]
    | (?<![^\s"'(]):[a-z_]\w++:?                   # :name, :smile:
    | (?<!\w)__[A-Za-z]\w*+(?<=__)                 # __name__
"""
# These are filled by their place among the others, as %s is.
POSITIONAL = re.compile(rf"%{_CONVERSION}[a-zA-Z@]|\{{(?:[:!][^{{}}]*)?\}}")

# Addresses.
_PATH_STEP = r"[\w.~+%-]*[\w~]"
_COMMON_ENDINGS = "com|org|net|edu|gov|txt|pdf|csv|xml|zip|png|jpg|doc|exe|py|js|css|md|po|sh|io"
_EXTENSION = r"\.(?:[a-z][a-z0-9_]|[A-Z][A-Z0-9_]|(?:[ch]|7z)\b)[A-Za-z0-9_]*+"
# Scripts without spaces run straight into a file's name, so their letters are no part of it.
_IN_NAME = r"[^\W\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff]"
_IN_URL = r"""[^\s<>"'`“”‘’«»(){}\[\]\u3000-\u303f\uff00-\uff65]"""
_NOT_AFTER_PUNCTUATION = r"(?<![.,;:!?…])"
_URL = rf"""
    (?:(?<![a-zA-Z0-9+.-])[a-zA-Z][a-zA-Z0-9+.-]{{1,20}}://|(?<![\w.])(?:www\.|mailto:))
    (?:{_IN_URL}|\({_IN_URL}{{0,200}}\)|\[{_IN_URL}{{0,200}}\]|{_BRACES}|'(?=\w))*
    {_NOT_AFTER_PUNCTUATION}
"""
_WINDOWS_PATH = rf"""
    (?<![\w\\])(?:[A-Za-z]:|\\)\\
    (?:[^\s\\<>"|]{{1,100}}(?:\ [^\s\\<>"|:]{{1,100}}){{0,2}}\\)*+(?:{_PATH_STEP})?
"""
_UNIX_PATH = rf"""
    (?<![\w/<.~)\]}}%])(?:~|\.\.?)?(?:/(?:{_PATH_STEP}|{_BRACES}|<[\w:]{{1,50}}>))++/?
"""
_EMAIL = rf"(?:{_IN_NAME}|[.+-]){{1,64}}+@[A-Za-z0-9-]++(?:\.[A-Za-z0-9-]++)*+"
_FILE_OR_HOST = rf"""
    (?!(?:\w{{1,3}}\.(?!(?:{_COMMON_ENDINGS})\b)){{2,}}+(?!\w))  # Not p.ex. or EE.UU.
    (?:{_IN_NAME}(?:{_IN_NAME}|[./-]){{0,200}}|\*|(?<![^\s"'(“«>])){_EXTENSION}
    (?:\.[A-Za-z0-9_]++)*+(?::\d{{2,5}})?(?:/{_IN_URL}*{_NOT_AFTER_PUNCTUATION})?
"""
_HANDLE_OR_HASHTAG = r"[@\#][^\W\d]\w*+"
_LONG_OPTION = r"""--[a-z][a-z0-9-]++(?<!-)(?=[\s=,.;:)'"`]|$)"""
_IN_BACKTICKS = r"`[^`\s]{1,200}`"
_ADDRESS = rf"""
      {_URL}
    | {_WINDOWS_PATH}
    | {_UNIX_PATH}
    | (?<!{_IN_NAME})(?<![.-])(?:{_EMAIL} | {_FILE_OR_HOST} | {_HANDLE_OR_HASHTAG} | {_LONG_OPTION})
    | {_IN_BACKTICKS}
"""
# What may follow a placeholder in a file's name, as in %s.txt or %s_old.
FILE_ENDING = re.compile(rf"(?:{_EXTENSION}|[/_][\w-]++)++")

# Markup.
TAG = r"""
    </?(?P<name>[A-Za-z][\w:.-]{0,50}+|\d{1,3})
    (?:\s(?:"[^"<]{0,2000}+"|'[^'<]{0,2000}+'|[^<>]){0,2000}+)?/?>
"""
_BREAK = rf"""
      <!--.{{0,2000}}?-->                          # A comment
    | <[!?][A-Za-z\[][^<>]{{0,2000}}+>             # A declaration
    | \{{%.{{0,200}}?%\}}                          # A statement of Jinja or Django
    | \{{\{{?\s?[\#/^][^{{}}]{{0,200}}\}}\}}?      # A section of Mustache or Handlebars
    | \{{\{{\s?else\s?\}}\}}
    | \\[nrt]                                      # An escape, as it is typed
    | [{MARKS}]                                    # A mark that was in the user's text
"""
_ENTITY = r"&(?:[A-Za-z][A-Za-z0-9]{1,31}|\#\d{1,7}|\#[xX][0-9a-fA-F]{1,6});"
_SPAN = rf"""
      (?P<BREAK>{_BREAK})
    | (?P<tag>{TAG})
    | (?P<ENTITY>{_ENTITY})
    | (?P<PLACEHOLDER>{_PLACEHOLDER})
    | (?P<ADDRESS>{_ADDRESS})
"""
# In ICU's {n, plural, one {# file} other {# files}}, the frame is kept and each branch translated.
_CHOICE = r"\{\s*+\w++\s*+,\s*+(?:plural|select|selectordinal)\s*+,(?:\s*+offset:\d+)?"
_FRAME = rf"(?P<frame>(?:{_CHOICE}|\}})\s*+=?\w++\s*+\{{|\}}) | (?P<number>\#(?!\w))"

# Every span holds one of these signs, or a stop or colon before a letter or the 7 of .7z, or `--`.
_SIGNS = "%{$<&@#/\\_[`"
_PAIRS = ((".:", string.ascii_letters + "7"), ("-", "-"))
_TELLTALE = re.escape(_SIGNS + ".:-}") + MARKS
# With this in front, the search passes over a word that has none of them at once.
_NEAR_TELLTALE = rf"(?=[^\s{_TELLTALE}]{{0,250}}+[{_TELLTALE}])"


def pattern_for(line: str) -> re.Pattern[str]:
    """A pattern whose last matched group says what kind of span it has found."""
    has_choice = "{" in line and re.search(_CHOICE, line) is not None
    return _pattern(has_choice)


@cache
def _pattern(has_choice: bool) -> re.Pattern[str]:
    span = f"{_FRAME} | {_SPAN}" if has_choice else _SPAN
    return re.compile(f"{_NEAR_TELLTALE}(?:{span})", re.VERBOSE | re.DOTALL)


def _bits_of(character: str) -> int:
    """Bit 0 marks a sign. Bits 1 and 2 mark the halves of one pair, and 3 and 4 of the other."""
    groups = [_SIGNS, *_PAIRS[0], *_PAIRS[1]]
    return sum(1 << bit for bit, group in enumerate(groups) if character in group)


_BITS = bytes(_bits_of(chr(code)) for code in range(256))
_SIGN_BIT = 0b00001
_FIRST_HALF_BITS = 0b01010


def lines_worth_searching(lines: list[str]) -> list[int]:
    """The numbers of the lines that have a sign or a pair. Most lines of prose have neither."""
    text = " ".join(lines) + " "
    for mark in range(ord(MARKS[0]), ord(MARKS[-1]) + 1):
        text = text.replace(chr(mark), "%")
    one_byte_each = text.encode("latin-1", "replace")
    bits = np.frombuffer(one_byte_each.translate(_BITS), np.uint8)
    completed_by_next = (bits[1:] >> 1) & _FIRST_HALF_BITS
    is_telltale = (bits[:-1] & (completed_by_next | _SIGN_BIT)) > 0
    line_ends = np.cumsum(np.fromiter(map(len, lines), np.int64, len(lines)) + 1)
    rows = np.searchsorted(line_ends, np.flatnonzero(is_telltale), "right")
    return list(np.unique(rows).tolist())
