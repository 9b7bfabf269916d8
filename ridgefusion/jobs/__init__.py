"""Whole pieces of work, each a ``Job`` that an ``Analysis`` can get."""
