from trimline_services.cli.main import run

run()
