-- The lines of order $n. -99 stands for log 0.
select concat_ws(
    chr(9),
    printf('%.7f', if(p > 0, log10(p), -99)),
    text,
    if($n < $order, printf('%.7f', if(backoff > 0, log10(backoff), -99)), null)
)
from spelled('backoff_model')
where n = $n
order by h4, h3, h2, h1, word;
