"""From a study to blocks of options with additive figures, and the evaluation of one plan."""
