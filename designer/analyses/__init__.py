"""The specialist analyses. None of them imports another."""
