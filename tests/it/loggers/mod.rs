//! Loggers' and headsets' tables.
