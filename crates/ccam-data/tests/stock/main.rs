//! Stock files and their tables, read and written.

mod asap;
mod checks;
mod drafts;
mod evidence;
mod limits;
mod parts;
mod plus_group;
mod published;
mod quirks;
mod r_files;
mod saved;
mod saving;
mod settings;
mod support;
mod typed;
mod workbooks;
mod written;
