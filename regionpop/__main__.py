from regionpop.cli import program

program()
