"""The store: one Delta Lake table that only grows, and the original files by digest.

`intake` runs the steps that add to it: `inbox` (what is new), `staging` (read it), `overlap` and
`admission` (may it count), `journal` (write it). `handle` reads it back.
"""
