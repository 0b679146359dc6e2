//! What the first release promised: its Rust paths, flags and JSON fields. `test_names.py` has its Python names.

mod api;
mod flags;
