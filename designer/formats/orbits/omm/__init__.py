"""CCSDS orbit mean-elements messages (OMM), as XML, KVN, JSON or CSV."""
