-- Write everything to the draft's own file. Errors surface here, where detach would hide them.
checkpoint model;
