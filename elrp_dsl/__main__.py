from elrp_dsl.cli.main import main

main()
