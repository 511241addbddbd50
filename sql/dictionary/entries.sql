-- From the terms that the corpus links to a dictionary's entries. A term's `key` is a hash of its
-- words, and its `form` is a hash of the way that they are spelled.

-- dictionary/begin: A table for pairs of linked terms, each with one place where it stands. `rarer`
-- is the corpus's count of a term's first or last word, whichever is less. `inside` counts how often
-- the term did not open its line. `unwieldy` is how badly that line would serve as an example.
create or replace temp table term (
    source_key ubigint, source_form ubigint, source_start integer, source_end integer,
    source_is_word boolean, source_rarer float, source_inside integer,
    target_key ubigint, target_form ubigint, target_start integer, target_end integer,
    target_is_word boolean, target_rarer float, target_inside integer,
    line integer, unwieldy smallint, count integer
);

-- dictionary/add: Add one batch's pairs of terms.
insert into term by name from batch_term;

-- dictionary/count: The pairs of terms that may be entries. A word's total is all its occurrences,
-- linked or not. If a term of several words translates a single word, it must do so in 15% of that
-- word's occurrences. If both terms have several words, they must be linked at least three times,
-- and in 20% of the occurrences of each one's rarer word.
create or replace temp table term_pair as
select source_key, target_key, sum(count)::integer as count, any_value(columns('_is_word|_rarer'))
from term
group by all
having sum(count) >= $min_count;

create or replace temp table source_total as
select source_key, sum(count) as source_linked
from term
semi join term_pair using (source_key)
group by all;

create or replace temp table target_total as
select target_key, sum(count) as target_linked
from term_pair
group by all;

create or replace temp table term_pair as
select
    source_key,
    target_key,
    count,
    greatest(count, if(source_is_word, source_rarer, source_linked)) as source_total,
    greatest(count, if(target_is_word, target_rarer, target_linked)) as target_total
from term_pair
inner join source_total using (source_key)
inner join target_total using (target_key)
where
    case
        when source_is_word and target_is_word then true
        when source_is_word then count >= 0.15 * source_rarer
        when target_is_word then count >= 0.15 * target_rarer
        else count >= greatest(3, 0.2 * source_rarer, 0.2 * target_rarer)
    end;

create or replace temp table term as from term semi join term_pair using (source_key, target_key);

-- dictionary/spell: Spell each term as it is most often written, where it does not open its line.
-- Then drop a translation that is part of a longer one, unless it is over twice as common.
create or replace temp table term_form as
with both_sides as (
    select
        true as is_source,
        source_key as key,
        source_form as form,
        source_inside as inside,
        count,
        line,
        source_start as start,
        source_end as stop
    from term
    union all
    select false, target_key, target_form, target_inside, count, line, target_start, target_end
    from term
)

-- The first place of each spelling is packed into one number, which is quick to take the least of.
select
    is_source,
    key,
    sum(inside) as inside,
    sum(count) as count,
    min((line::hugeint << 64) + (start::hugeint << 32) + stop) as place
from both_sides
group by is_source, key, form;

create or replace temp table term_form as
select
    is_source,
    key,
    (place >> 64)::int as line,
    (place >> 32 & 2147483647)::int as start,
    (place & 2147483647)::int as stop
from term_form
qualify row_number() over (partition by is_source, key order by inside desc, count desc, place) = 1;

create or replace temp table term_text as
select
    is_source,
    key,
    regexp_replace(ltrim(if(is_source, source_text, target_text)[start + 1:stop], '_&'), '\s+', ' ', 'g') as text
from (from model.coded.sentence where parallel)
inner join term_form using (line);

create or replace temp table spelled as
select term_pair.*, source.text as source, target.text as target
from term_pair
inner join (from term_text where is_source) as source on source.key = source_key
inner join (from term_text where not is_source) as target on target.key = target_key;

create or replace temp macro has_part(whole, part) as
    whole != part and contains(' ' || lower(whole) || ' ', ' ' || lower(part) || ' ');

create or replace temp table term_pair as
with longer as (from spelled where contains(source || target, ' '))

from spelled as shorter
anti join longer on shorter.source_key = longer.source_key
    and has_part(longer.target, shorter.target)
    and 2 * longer.count >= shorter.count
anti join longer as other on shorter.target_key = other.target_key
    and has_part(other.source, shorter.source)
    and 2 * other.count >= shorter.count;

-- dictionary/illustrate: Different pairs for each entry, of about ten words if possible.
create or replace temp table term as
from term
where $examples > 0
qualify row_number() over (partition by source_key, target_key order by unwieldy, line, source_start) <= 4 * $examples;

create or replace temp table example as
select
    source_key,
    target_key,
    source_text as source,
    target_text as target,
    term.* exclude (source_key, target_key)
from (select line, source_text, target_text from model.coded.sentence where parallel)
inner join term using (line)
qualify row_number() over (partition by source_key, target_key, source_text order by line, source_start) = 1;

create or replace temp table example as
select
    source_key,
    target_key,
    list(struct_pack(source, target, source_start, source_end, target_start, target_end) order by unwieldy, line) as examples
from (from example qualify row_number() over (partition by source_key, target_key order by unwieldy, line) <= $examples)
group by all;

-- dictionary/entries: Each term of the side $given, with its best translations. The score is the
-- geometric mean of the two directions' p, each at the lower end of its 95% interval (Wilson's). So
-- one occurrence out of one scores 0.21, and nine out of ten 0.60.
create or replace temp macro at_least(k, n) as (k + 1.92 - 1.96 * sqrt(k * (n - k) / n + 0.96)) / (n + 3.84);

with scored as (
    select
        *,
        if($given = 'source', source, target) as head,
        count / if($given = 'source', source_total, target_total) as p,
        sqrt(at_least(count::double, source_total) * at_least(count::double, target_total)) as score
    from term_pair
    where p >= $least
    qualify row_number() over (partition by if($given = 'source', source_key, target_key) order by score desc, source, target) <= $top
)

select source, target, round(p::double, 4), count, $given, round(score, 4), coalesce(examples, [])
from scored
left join example using (source_key, target_key)
order by strip_accents(lower(head)), head, score desc, source, target;
