"""Every option, declared once.

A group is the keyword arguments of some methods. From it follow the checks at a call, the flags of
the command, the settings that a model stores, and the tables in the reference. To add an option,
add a field here, and read it where it takes effect.
"""

import os
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypedDict

from smtdb._declaring import EVERY_MODEL, Option, Setting
from smtdb._types import Files, Name, Text

DIRECTIONS = ("forward", "reverse", "both")
SYMMETRISATIONS = (
    "intersection",
    "union",
    "grow-diag",
    "grow-diag-final",
    "grow-diag-final-and",
    "mean",
)


def _file(help: str, *flags: str) -> Option:
    return Option(help, flags, metavar="FILE")


_MODEL = Option("The model to use. By default it is the best one that is trained.")
_DIRECTION = Option("Forward is p(source | target).", choices=DIRECTIONS)
_PROTECT = Option("More text to keep as it is.", metavar="REGEX", is_repeated=True)
_GLOSSARY = _file("Terms, and the translations that they must get.")
_HTML = _file("Also write a self-contained page.")
_LANGUAGES = Option("The source's language and the target's, as in fr,en.")
_ONE_OR_TWO_OUTPUTS = Option(
    "Where to write: one file, or two for a source and a target.",
    ("--output", "-o"),
    "FILE",
    is_repeated=True,
    default="-",
)
_INPUT_FLAGS = ("--format", "--input-format")  # The first, unless the output's format has it.


class Resources(TypedDict, total=False):
    memory: Annotated[str, Option("The peak memory, from 512MB up.", default="1GB")]
    threads: Annotated[int | None, Option("By default, all the cores that memory allows.")]
    temp_dir: Annotated[Name | None, Option("The folder for scratch files.", metavar="FOLDER")]


class Clustering(TypedDict, total=False):
    cluster: Annotated[
        Any, Option("A Dask scheduler, whose workers share --temp-dir.", metavar="ADDRESS")
    ]


class Opening(Resources, Clustering, total=False):
    """The options of a Database."""


class Encoded(TypedDict, total=False):
    encoding: Annotated[str | None, Option("The text's encoding, if it is not UTF-8 or UTF-16.")]


class WithModel(TypedDict, total=False):
    model: Annotated[str | None, _MODEL]


class LookingUp(WithModel, total=False):
    page: Annotated[
        int | None,
        Option("Show this page of all the examples, in the corpus's order.", least=1, most=10**7),
    ]


class KeyTermChecking(WithModel, total=False):
    side: Annotated[
        str | None,
        Option("The term's side, if both have it.", choices=("source", "target")),
    ]
    renderings: Annotated[
        Sequence[str] | None,
        Option(
            "A right rendering. By default, those that the links show more than once.",
            ("--rendering",),
            metavar="TEXT",
            is_repeated=True,
        ),
    ]


class WithPage(TypedDict, total=False):
    html: Annotated[Name | None, _HTML]


class LinkReading(TypedDict, total=False):
    swap: Annotated[bool, Option("The file of links has the target's position first.")]
    one_based: Annotated[bool, Option("The file's i-j links count from 1.")]


class Reading(Encoded, total=False):
    """How to read a corpus."""

    format: Annotated[
        str | None, Option("The input's format, if its name does not show it.", _INPUT_FLAGS)
    ]
    source_column: Annotated[
        str | None, Option("The source's column: its name, language or number.", ("--source",))
    ]
    target_column: Annotated[str | None, Option("The target's column.", ("--target",))]
    on_error: Annotated[
        str | None,
        Option("What to do at a bad line. It stops by default.", choices=("stop", "blank")),
    ]
    header: Annotated[
        bool | None, Option("Whether the first row names the columns.", ("--header/--no-header",))
    ]
    sheet: Annotated[str | None, Option("The name or number of a workbook's sheet.")]


class Loading(Reading, total=False):
    """The first load fixes those that say how text is cut into tokens."""

    replace: Annotated[bool, Option("Load these files in place of what they held before.")]
    append: Annotated[bool, Option("Load these files beside what they held before.")]
    languages: Annotated[str | Sequence[str] | None, _LANGUAGES]
    protect: Annotated[Sequence[str] | None, _PROTECT]
    tokenized: Annotated[bool, Option("Split the text on whitespace only.")]
    keep_case: Annotated[bool, Option("Do not lower-case the text.")]
    strip_punctuation: Annotated[bool, Option("Drop punctuation.")]
    word_characters: Annotated[str, Option("More characters that belong to words.")]


class Learning(LinkReading, total=False):
    """What to train."""

    model: Annotated[
        str | None, Option("By default it is ibm2. hmm aligns best, and phrase translates best.")
    ]
    direction: Annotated[str | None, _DIRECTION]
    iterations: Annotated[
        int | Mapping[str, int] | None,
        Option("How many to make: one number, or one for each model, as in ibm1=5,ibm2=5."),
    ]
    tolerance: Annotated[
        float | None, Option("Stop when the likelihood changes by less than this share.", least=0)
    ]
    update: Annotated[bool, Option("Learn from the new pairs alone. It is for hmm and phrase.")]
    language_model: Annotated[
        bool,
        Option(
            "Also build the language model, which decoding needs.", ("--lm/--no-lm",), default=True
        ),
    ]
    max_length: Annotated[
        int | None,
        Option(
            "Leave out pairs with more tokens on a side. 0 lifts the limit.",
            least=0,
            setting=Setting(EVERY_MODEL, 100),
        ),
    ]
    prune: Annotated[
        float | None,
        Option(
            "Drop parameters whose expected count is lower. 0 keeps them all.",
            least=0,
            setting=Setting(EVERY_MODEL, None),
        ),
    ]
    init: Annotated[
        str | None,
        Option(
            "What t starts from.",
            choices=("cooccurrence", "uniform"),
            setting=Setting(("ibm1",), "cooccurrence"),
        ),
    ]
    keep_iterations: Annotated[
        bool | None,
        Option(
            "Fill the views t_history, q_history and expected_counts.",
            ("--keep-iterations/--no-keep-iterations",),
            setting=Setting(("ibm1", "ibm2", "diagonal"), False),
        ),
    ]
    no_null: Annotated[
        bool | None,
        Option(
            "Do without the NULL word, as textbooks do.",
            ("--no-null/--null",),
            setting=Setting(("ibm1", "ibm2", "diagonal", "bayes"), False),
        ),
    ]
    seed: Annotated[
        int | None, Option("The sampler's seed.", least=0, setting=Setting(("bayes",), 0))
    ]
    independent: Annotated[
        bool | None,
        Option(
            "Train the two directions apart.",
            ("--independent/--agree",),
            setting=Setting(("hmm",), False),
        ),
    ]
    dictionary: Annotated[
        Text | None,
        Option("Pairs of words to favour.", metavar="FILE", setting=Setting(("hmm",), None)),
    ]
    no_dictionary: Annotated[bool, Option("Remove the stored dictionary.")]
    gold: Annotated[
        Files | None,
        Option(
            "Corrected links to learn from.",
            metavar="FILE",
            is_repeated=True,
            setting=Setting(("hmm",), None),
        ),
    ]
    no_gold: Annotated[bool, Option("Remove the stored gold links.")]
    encoder: Annotated[
        str | os.PathLike[str] | None,
        Option(
            "Also align by this multilingual encoder.",
            metavar="NAME|FOLDER",
            setting=Setting(("hmm",), None),
        ),
    ]
    no_encoder: Annotated[bool, Option("Do without the encoder again.")]
    teacher: Annotated[
        str | os.PathLike[str] | None,
        Option(
            "Learn from this encoder's links for a sample, and then do without it.",
            metavar="NAME|FOLDER",
            setting=Setting(("hmm",), None),
        ),
    ]
    no_teacher: Annotated[bool, Option("Remove what the teacher showed.")]
    alignments: Annotated[Text | None, _file("Count the model from these links, in place of EM.")]
    no_alignments: Annotated[bool, Option("Remove the stored links, and use EM.")]


class Training(Learning, Loading, total=False):
    """What to train, and how to load its text."""


class Smoothing(TypedDict, total=False):
    order: Annotated[int, Option("The length of the n-grams.", least=1, most=5, default=3)]
    smoothing: Annotated[
        str | None,
        Option("By default it is kneser-ney.", choices=("kneser-ney", "add-alpha", "mle")),
    ]
    alpha: Annotated[
        float | str | None, Option("A number for add-alpha, or auto to choose on held-out lines.")
    ]


class LanguageModelling(Smoothing, Loading, total=False):
    """Which language model to build, and how to load its text."""


class Scoring(WithModel, Reading, total=False):
    direction: Annotated[str | None, _DIRECTION]


class Linking(Scoring, total=False):
    links: Annotated[
        str | None,
        Option(
            "Link each word to its best position, to all above a threshold, to the best if it is "
            "above that, or as in the best whole alignment.",
            choices=("best", "threshold", "both", "viterbi"),
        ),
    ]
    threshold: Annotated[
        float | None, Option("The posterior that a link must pass.", least=0, most=1)
    ]
    symmetrize: Annotated[
        str | None, Option("How to combine the two directions.", choices=SYMMETRISATIONS)
    ]
    positions: Annotated[
        str, Option("What the links count.", choices=("words", "tokens"), default="words")
    ]
    review: Annotated[
        int | None,
        Option("Give only the N pairs most worth correcting.", metavar="N", least=1, most=10_000),
    ]


class Aligning(Linking, total=False):
    with_words: Annotated[bool, Option("Also give the words that the links count.")]


class AlignmentWriting(Linking, WithPage, total=False):
    output: Annotated[Name, Option("Where to write.", ("--output", "-o"), "FILE", default="-")]
    output_format: Annotated[
        str,
        Option(
            "Links alone; after their text; with offsets and confidences; or as a picture.",
            ("--format",),
            choices=("links", "tsv", "json", "grid"),
            default="links",
        ),
    ]


class Projecting(WithModel, Encoded, total=False):
    format: Annotated[
        str | None,
        Option("The source's format: conll, jsonl, tags or usfm.", ("--input-format",)),
    ]
    min_confidence: Annotated[
        float, Option("Count a span that is less sure as not placed.", least=0, most=1, default=0.0)
    ]


class Checking(WithModel, Reading, total=False):
    glossary: Annotated[Text | None, _GLOSSARY]
    languages: Annotated[str | Sequence[str] | None, _LANGUAGES]
    ignore: Annotated[
        Sequence[str] | None,
        Option("A kind of finding to leave out.", metavar="KIND", is_repeated=True),
    ]
    baseline: Annotated[Name | None, _file("The findings that are accepted, and so left out.")]


class FindingWriting(Checking, WithPage, total=False):
    accept: Annotated[
        Sequence[str] | None,
        Option(
            "Add the finding with this fingerprint to --baseline; or with all, every finding.",
            metavar="FINGERPRINT",
            is_repeated=True,
        ),
    ]
    output: Annotated[Name, Option("Where to write.", ("--output", "-o"), "FILE", default="-")]
    output_format: Annotated[
        str,
        Option(
            "A line for each finding; a line for each pair, with its quality; or a log for CI.",
            ("--format",),
            choices=("text", "json", "sarif"),
            default="text",
        ),
    ]


class Filtering(WithModel, Reading, total=False):
    keep: Annotated[
        float | None,
        Option("The most to keep, as a share of all the pairs.", least=0, most=1),
    ]
    exclude: Annotated[
        Files | None,
        Option(
            "A test set. Drop the pairs that share a sentence with it.",
            metavar="FILE",
            is_repeated=True,
        ),
    ]


class FilterWriting(Filtering, WithPage, total=False):
    output: Annotated[Name | Sequence[Name], _ONE_OR_TWO_OUTPUTS]
    rejected: Annotated[Name | None, _file("Write the other pairs here, with their reasons.")]
    output_format: Annotated[
        str,
        Option(
            "The kept pairs as the input has them, or a verdict for every pair.",
            ("--format",),
            choices=("same", "json"),
            default="same",
        ),
    ]


class PairFinding(Resources, Encoded, total=False):
    lines: Annotated[bool, Option("Each line is one sentence already.")]
    languages: Annotated[str | Sequence[str] | None, _LANGUAGES]
    database: Annotated[
        Name | None, Option("Also use the words that its aligner knows.", metavar="DB")
    ]
    min_confidence: Annotated[
        float, Option("A group that is less sure is not a pair.", least=0, most=1, default=0.8)
    ]
    format: Annotated[
        str | None, Option("The input's format, if its name does not show it.", _INPUT_FLAGS)
    ]


class PairListing(PairFinding, total=False):
    all_groups: Annotated[bool, Option("Also give the doubtful groups, and lone sentences.")]


class PairWriting(PairFinding, WithPage, total=False):
    output: Annotated[Name | Sequence[Name], _ONE_OR_TWO_OUTPUTS]
    output_format: Annotated[
        str,
        Option(
            "The sure pairs as a corpus, or every group with its numbers and its confidence.",
            ("--format",),
            choices=("tsv", "json"),
            default="tsv",
        ),
    ]


class Searching(WithModel, total=False):
    beam: Annotated[
        int | None, Option("The hypotheses to keep in each stack.", least=1, most=20_000)
    ]


class Decoding(Searching, Encoded, total=False):
    length_margin: Annotated[
        int | None,
        Option("The word decoder tries so many words more and fewer.", least=0, most=100),
    ]
    distortion_limit: Annotated[
        int | None,
        Option("The phrase decoder's longest jump, which is 6 by default.", least=0, most=100),
    ]
    weights: Annotated[
        Mapping[str, float] | None, Option("Feature weights for this run alone, as in lm=0.5.")
    ]
    glossary: Annotated[Text | None, _GLOSSARY]
    protect: Annotated[Sequence[str] | None, _PROTECT]
    format: Annotated[
        str | None, Option("The input's format, if its name does not show it.", _INPUT_FLAGS)
    ]


class Translating(Decoding, total=False):
    min_similarity: Annotated[
        float | None, Option("How near a match must be. By default, 0.7.", least=0.3, most=1)
    ]
    min_quality: Annotated[
        float | None, Option("Leave out drafts whose quality is below this.", least=0, most=1)
    ]
    memory_only: Annotated[bool, Option("Use only the memory. It needs no model.", default=False)]


class Tuning(WithModel, Encoded, total=False):
    rounds: Annotated[int, Option("How often to translate and optimise.", least=1, default=6)]
    seed: Annotated[int, Option("For the test of whether tuning helped.", least=0, default=0)]
    metric: Annotated[
        str,
        Option("chrf suits languages with long words.", choices=("bleu", "chrf"), default="bleu"),
    ]


class Explaining(Searching, WithPage, total=False):
    reference: Annotated[str | None, Option("A better translation, to see why it lost.")]


class Tokenizing(Encoded, total=False):
    side: Annotated[
        str, Option("The text's language.", choices=("source", "target"), default="source")
    ]


class Exporting(WithModel, total=False):
    format: Annotated[str | None, Option("By default, it follows from the file's name.")]
    direction: Annotated[str | None, _DIRECTION]
    top: Annotated[int | None, Option("The most translations of a word. 0 gives all.", least=0)]
    min_probability: Annotated[
        float | None, Option("Leave out translations that are less likely.", least=0, most=1)
    ]
    min_count: Annotated[
        int | None, Option("Leave out a dictionary's rarer entries. It is 2 by default.", least=1)
    ]
    examples: Annotated[
        int | None,
        Option("The pairs to show for each entry of a dictionary.", metavar="N", least=0, most=20),
    ]


class Importing(LinkReading, Encoded, total=False):
    direction: Annotated[
        str | None,
        Option("A lexicon's: forward for Moses's lex.e2f.", choices=("forward", "reverse")),
    ]


class Comparing(Encoded, total=False):
    """How to compare translations."""

    tokenize: Annotated[
        str | None,
        Option(
            "How BLEU cuts words. By default it follows from the script.",
            choices=("13a", "none", "intl", "char", "zh"),
        ),
    ]
    lowercase: Annotated[bool, Option("Ignore case in BLEU.")]


class Serving(Resources, total=False):
    port: Annotated[int, Option("0 takes any that is free.", least=0, most=65535, default=5000)]
    host: Annotated[str, Option("Any other address needs --api-key.", default="127.0.0.1")]
    api_key: Annotated[str | None, Option("What every client must send. Or set SMTDB_API_KEY.")]
    read_only: Annotated[bool, Option("Turn saving and learning off.")]


# Between them, these have every option.
GROUPS = (
    *(Opening, Training, Smoothing, Aligning, Projecting, Translating, Tuning, Explaining),
    *(Tokenizing, Exporting, Comparing, Serving, FilterWriting, PairListing, FindingWriting),
    *(LookingUp, KeyTermChecking),
)
