//! Stock files and their tables, read and written.

mod checks;
mod drafts;
mod limits;
mod published;
mod quirks;
mod saved;
mod saving;
mod settings;
mod support;
mod written;
