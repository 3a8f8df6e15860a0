from ldpcgen.cli import main

main()
