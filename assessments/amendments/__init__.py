"""Amendments to the protocol: drafting and issuing one, and each site's approval."""
