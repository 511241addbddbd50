-- What was dealt to one shard.
select * exclude (shard) from stored($dealt) where shard = $shard;
