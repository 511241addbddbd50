-- One stripe's blocks.
select first_token, last_token, first_cell, last_cell
from scratch.block
where stripe = $stripe
order by first_token;
