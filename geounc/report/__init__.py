"""Terminal, HTML, plots and exports. Computes nothing."""
