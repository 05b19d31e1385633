//! What is written, and that other readers open it.
