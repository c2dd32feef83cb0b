def lsp() -> None:
    pass
