from regionpop.cli import main

main()
