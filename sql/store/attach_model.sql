-- Open the model file so that other processes can read it too.
attach $path as model (read_only);
