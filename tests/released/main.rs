//! What each release has stored, and the flags and JSON fields that its manual shows. The `test_*.py` files have its
//! Python names.

mod flags;
mod samples;
