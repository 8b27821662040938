from trussbridge.cli.main import main

main()
