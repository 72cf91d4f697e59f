from uegfit.cli import main

main()
