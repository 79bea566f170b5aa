//! The checker's tests, with hand-built certificates and no prover. They form one program because
//! mutation testing builds them hundreds of times.

mod command;
mod distances;
mod files;
mod forgeries;
mod geometry;
mod groups;
mod limits;
mod measuring;
mod support;
