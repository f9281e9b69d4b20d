from seisdesk.cli.main import run

run()
