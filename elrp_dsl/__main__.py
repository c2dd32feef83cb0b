from elrp_dsl.cli.app import main

main()
