"""The `elrpc` command: one thin module per subcommand."""
