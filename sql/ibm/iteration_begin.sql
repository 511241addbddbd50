-- Empty tables for an iteration's totals and new parameters.
create or replace table scratch.given_count (e integer, expected bigint, pairs bigint);
create or replace table scratch.next_t (
    stripe smallint using compression rle,
    pair integer using compression uncompressed,
    p double using compression uncompressed
);
create or replace table scratch.next_q (
    cell uinteger using compression uncompressed,
    p double using compression uncompressed
);
