from econoise.cli import main

main()
