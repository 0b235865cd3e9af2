"""Evidence packs: some accounts' history, provable without the ledger and without any other client's."""
