-- Open the file that holds a training run's work in progress.
attach $path as scratch;
