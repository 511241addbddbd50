-- Close the scratch file.
detach scratch;
