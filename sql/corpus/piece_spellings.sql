-- How every piece is written, in the order of corpus/piece_ids.sql.
select word, written, spelling, clings_left, clings_right from piece order by form_id, place;
