"""The generated blocks of the docs, a module for each page. `update_docs.py` puts them in."""
