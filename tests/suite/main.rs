//! The whole-program tests, in one binary so that they link once. `tests/README.md` is the map.
// The programs are run as a user runs them, through a POSIX shell.
#![cfg(unix)]

mod generate;
mod naive;
mod support;

mod cases;
mod certificates;
mod command;
mod distance;
mod flags;
mod guides;
mod hidden;
mod language;
mod layers;
mod library;
mod lists;
mod properties;
mod property_files;
mod reported;
mod search;
mod timed;
