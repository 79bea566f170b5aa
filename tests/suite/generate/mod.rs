//! Seeded models. Random ones are almost never equivalent, so equivalences are planted in them.

pub mod chains;
pub mod damage;
pub mod families;
pub mod mutate;
pub mod planted;
pub mod random;
