"""The generated blocks of docs/usea-plus.md, and the README's lines on USEA+."""
