-- The batch's text as form ids. Sorting by `place` restores the order of the text.
select place, line, form_id
from written
inner join form using (form);
