"""From a path to a result, for the library and the commands alike."""
