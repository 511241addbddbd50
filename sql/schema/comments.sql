-- schema/comments: What each view and column means, where any DuckDB client shows it.

comment on view vocabulary is 'Every word of each language, as the tokeniser gives it.';
comment on column vocabulary.side is 'source or target.';
comment on column vocabulary.id is 'The word''s number within its side.';
comment on column vocabulary.word is 'The word.';
comment on column vocabulary.count is 'How often the loaded text has it.';

comment on view sentences is 'Every loaded pair and monolingual line, as it was written.';
comment on column sentences.line is 'The pair''s number from 1, as align and score count; NULL for monolingual text.';
comment on column sentences.corpus is 'The file or files that it came from.';
comment on column sentences.file_line is 'The line of that file on which it starts.';
comment on column sentences.id is 'Its id, if the file had one.';
comment on column sentences.source is 'The source text; NULL for monolingual text.';
comment on column sentences.target is 'The target text.';
comment on column sentences.source_length is 'Source tokens.';
comment on column sentences.target_length is 'Target tokens.';

comment on view models is 'Every trained or imported model.';
comment on column models.settings is 'What was asked for, as JSON.';
comment on column models.facts is 'What training found, as JSON.';

comment on view training_log is 'Every iteration of every alignment model.';
comment on column training_log.iteration is 'From 1.';
comment on column training_log.log_likelihood is 'Natural log, under the parameters that the iteration started with.';
comment on column training_log.seconds is 'Wall time.';

comment on view t is 'Word translation probabilities.';
comment on column t.source is 'The source word; NULL is the NULL word.';
comment on column t.target is 'The target word; NULL is the NULL word.';
comment on column t.p is 't(source | target) if forward, t(target | source) if reverse.';

comment on view t_history is 't after each iteration, for models trained with --keep-iterations.';
comment on column t_history.iteration is '0 is the starting value.';
comment on column t_history.source is 'The source word; NULL is the NULL word.';
comment on column t_history.target is 'The target word; NULL is the NULL word.';
comment on column t_history.p is 'As in t.';

comment on view q is 'Model 2''s position probabilities.';
comment on column q.j is 'The given position, from 1; 0 is the NULL word.';
comment on column q.i is 'The generated position, from 1.';
comment on column q.l is 'The given sentence''s length.';
comment on column q.m is 'The generated sentence''s length.';
comment on column q.p is 'q(j | i, l, m).';

comment on view ngrams is 'The language model.';
comment on column ngrams.n is 'The n-gram''s length.';
comment on column ngrams.context is 'All its words but the last, with spaces between.';
comment on column ngrams.word is 'Its last word, or <sentence start>, <sentence end> or <unknown word>.';
comment on column ngrams.count is 'How often the text has it; NULL if the model was imported.';
comment on column ngrams.context_total is 'The sum of count over the context.';
comment on column ngrams.p is 'p(word | context), smoothed.';
comment on column ngrams.backoff is 'The weight of the next lower order when this n-gram is the context.';

comment on view phrases is 'The phrase table.';
comment on column phrases.source is 'Source words, with spaces between.';
comment on column phrases.target is 'Target words.';
comment on column phrases.count is 'How often the pair was extracted.';
comment on column phrases.p_source is 'p(source | target), smoothed.';
comment on column phrases.lex_source is 'The lexical weight of the source given the target.';
comment on column phrases.p_target is 'p(target | source), smoothed.';
comment on column phrases.lex_target is 'The lexical weight of the target given the source.';
comment on column phrases.previous_monotone is 'The probability that the previous phrase''s source is adjacent and in order.';
comment on column phrases.previous_swap is 'The probability that the previous phrase''s source is adjacent and swapped.';
comment on column phrases.previous_discontinuous is 'The probability that the previous phrase''s source is not adjacent.';
comment on column phrases.next_monotone is 'The probability that the next phrase''s source is adjacent and in order.';
comment on column phrases.next_swap is 'The probability that the next phrase''s source is adjacent and swapped.';
comment on column phrases.next_discontinuous is 'The probability that the next phrase''s source is not adjacent.';

comment on view subwords is 'Parts of source words, from which the phrase model guesses a word that it lacks.';
comment on column subwords.subword is 'The beginning or the ending of some source words.';
comment on column subwords.target is 'A target word.';
comment on column subwords.p is 'About the share of those words that give it.';

comment on view corrections is 'Translations of words that newer pairs have taken out, and that the phrase model now avoids.';
comment on column corrections.source is 'The source word.';
comment on column corrections.target is 'The translation that was taken out.';
comment on column corrections.removed is 'By how many corrections.';
comment on column corrections.kept is 'How many pairs have had it since the first of them.';
comment on column corrections.p is 'The probability that it still holds.';

comment on view context_words is 'The words that the phrase model''s context network knows.';
comment on column context_words.side is 'source or target.';
comment on column context_words.word is 'The word.';
comment on column context_words.rank is 'From 4, by frequency. All rare words have 3.';
comment on column context_words.class is '1 to 149.';

comment on view context_vectors is 'That network''s weights.';
comment on column context_vectors.input is 'What the vector stands for, as in: source word -1.';
comment on column context_vectors.number is 'The rank, class or other value of that input.';
comment on column context_vectors.vector is '64 numbers, in 48ths.';

comment on view messages is 'Entries of catalogues and memories, where a pair in sentences is not all of one.';
comment on column messages.line is 'That pair.';
comment on column messages.source is 'The source, exactly. Inline codes are numbered tags, as in <g:1>.';
comment on column messages.target is 'Its translation, likewise.';
comment on column messages.context is 'gettext''s msgctxt.';
comment on column messages.plural is 'The source''s plural, if it is a singular that has one.';
comment on column messages.forms is 'The translation''s plural forms.';
comment on column messages.rule is 'gettext''s expression for which form a number n takes.';

comment on view jumps is 'The HMM''s jumps between given positions.';
comment on column jumps.kind is 'first, last, word (from a frequent word) or other.';
comment on column jumps.word is 'The frequent word that is jumped from.';
comment on column jumps.jump is '-7 to 7; the ends include all longer jumps.';
comment on column jumps.p is 'Its probability.';

comment on view fertility is 'How many words each given word produces, in Models 3 to 5.';
comment on column fertility.word is 'The given word.';
comment on column fertility.fertility is '0 to 9.';
comment on column fertility.p is 'n(fertility | word).';

comment on view distortion is 'Where Models 3 to 5 place words.';
comment on column distortion.opens_cept is 'False for the later words of a cept in Models 4 and 5.';
comment on column distortion.given_class is 'Model 4: the class of the previous cept''s given word.';
comment on column distortion.generated_class is 'Models 4 and 5: the class of the word placed.';
comment on column distortion.distance is '-30 to 30; in Model 5, in vacant positions.';
comment on column distortion.p is 'Its probability.';

comment on view word_classes is 'The classes that Models 4 and 5 use.';
comment on column word_classes.side is 'source or target.';
comment on column word_classes.word is 'The word.';
comment on column word_classes.class is '1 to 31.';

comment on view given_links is 'The links that were imported.';
comment on column given_links.line is 'The pair, as in sentences.';
comment on column given_links.source is 'The source token, from 0.';
comment on column given_links.target is 'The target token, from 0.';

comment on view gold is 'The pairs whose links were corrected, as train --gold reads them.';
comment on column gold.pair is 'Its number among them, from 1.';
comment on column gold.source is 'The source text.';
comment on column gold.target is 'The target text.';
comment on column gold.links is 'Sure links as 0-0, and possible ones as 0?0.';

comment on view gold_links is 'Their links, one on each row.';
comment on column gold_links.pair is 'The pair, as in gold.';
comment on column gold_links.source is 'The position of the source word, from 0.';
comment on column gold_links.target is 'The position of the target word, from 0.';
comment on column gold_links.source_word is 'That source word, as written.';
comment on column gold_links.target_word is 'That target word, as written.';
comment on column gold_links.sure is 'False for a link that is only possible.';

comment on view link_classifier is 'The network that hmm has fitted to the gold links.';
comment on column link_classifier.feature is 'An input; or output, for the unit''s weight in the log odds.';
comment on column link_classifier.unit is 'Unit 0 is linear, and the rest are rectified.';
comment on column link_classifier.weight is 'What it is multiplied by.';

comment on view word_habits is 'How much more than others each word of the gold pairs tends to do these things.';
comment on column word_habits.side is 'source or target.';
comment on column word_habits.word is 'The word, as models see it.';
comment on column word_habits.unlinked is 'Have no link.';
comment on column word_habits.with_previous is 'Share a link with the word before.';
comment on column word_habits.with_next is 'Share a link with the word after.';
comment on column word_habits.several is 'Have several links.';

comment on view weights is 'Decoder weights that were tuned or set.';
comment on column weights.feature is 'The feature''s name.';
comment on column weights.weight is 'What it is multiplied by.';

comment on view constants is 'The built-in numbers that each model was trained with, and is used with.';
comment on column constants.name is 'The constant, as the model''s source names it.';
comment on column constants.value is 'Its value, as JSON.';

comment on view removed is 'Lines that went when their file was loaded again. smtdb restore puts them back.';
comment on column removed.corpus is 'The name of the corpus that had it.';
comment on column removed.file_line is 'Its line in the file as that was then.';
comment on column removed.id is 'As in sentences.';
comment on column removed.source is 'The source text; NULL for monolingual text.';
comment on column removed.target is 'The target text.';

comment on view expected_counts is 'What each E-step counted, for models trained with --keep-iterations.';
comment on column expected_counts.iteration is 'From 1. These counts give that iteration''s t.';
comment on column expected_counts.source is 'The source word; NULL is the NULL word.';
comment on column expected_counts.target is 'The target word; NULL is the NULL word.';
comment on column expected_counts.count is 'c(f, e): how often the two are expected to be linked.';

comment on view q_history is 'q after each iteration, for Model 2 trained with --keep-iterations.';
comment on column q_history.iteration is '0 is the starting value.';
comment on column q_history.j is 'As in q.';
comment on column q_history.i is 'As in q.';
comment on column q_history.l is 'As in q.';
comment on column q_history.m is 'As in q.';
comment on column q_history.count is 'c(j, i, l, m), the expected count that gave p; NULL at the start.';
comment on column q_history.p is 'q(j | i, l, m).';

-- schema/shared_comments: Statements that comment on the columns which many views have.
select format('comment on column model.main.{}.{} is {}', table_name, column_name, meaning)
from duckdb_columns()
inner join (
    values
        ('model', $$'The model''s name, as --model takes it.'$$),
        ('direction', $$'forward generates the source from the target; reverse the target from the source.'$$)
) as shared (column_name, meaning) using (column_name)
where database_name = 'model' and schema_name = 'main' and list_contains($views, table_name);
