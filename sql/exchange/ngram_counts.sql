-- The longest n-grams as the thesis saves them: the count and the words, with tabs between.
select count || chr(9) || replace(text, ' ', chr(9))
from spelled('model.coded.ngram')
where n = $n and count > 0
order by h4, h3, h2, h1, word;
