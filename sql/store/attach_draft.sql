-- Open the copy that will replace the model file. It keeps the storage version that it has.
attach $path as model;
