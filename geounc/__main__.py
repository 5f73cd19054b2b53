"""``python -m geounc`` runs the command."""

from geounc.cli.main import main

main()
