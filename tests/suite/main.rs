//! The whole-program tests, in one binary so that they link once. `tests/README.md` is the map.

mod generate;
mod naive;
mod support;

mod properties;
