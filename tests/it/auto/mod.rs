//! `auto` on outages.
