"""Starting values for points that have no coordinates."""
