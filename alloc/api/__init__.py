"""The public functions, one for each command. Import them from `alloc`, which loads only the module that is needed."""
