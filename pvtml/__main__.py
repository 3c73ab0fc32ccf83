from pvtml.cli import main

main()
