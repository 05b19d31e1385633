//! `auto` as an entry of the registry.
