"""What made a result: the call, the files that it read, and the libraries that it ran on."""
