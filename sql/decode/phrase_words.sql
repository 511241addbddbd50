-- The words of the options just found, one after another.
select word_id
from (from model.coded.word where side = 'target')
inner join (select option, unnest(words) as word, unnest(range(len(words))) as place from found)
    using (word)
order by option, place;
