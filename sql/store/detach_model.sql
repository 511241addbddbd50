-- Close the model file.
detach model;
