-- Rewrite the draft without its free blocks.
attach $path as compact (storage_version 'v1.2.0');
copy from database model to compact;
checkpoint compact;
detach compact;
