from shortseries.cli.main import main

main()
