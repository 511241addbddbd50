-- Every block of the layout.
from scratch.block order by stripe, first_token;
