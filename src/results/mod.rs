//! Records, the loop that gathers them, the folder that keeps them, and the estimate from them.

pub(crate) mod destination;
pub(crate) mod estimate;
pub(crate) mod folder;
pub(crate) mod observer;
pub(crate) mod record;
pub(crate) mod runner;
