//! What a pulse leaves behind, for the bit-parallel engine to carry on from.

pub(crate) struct Aftermath {
    /// Each cycle in which an output is inverted when it is compared, with that output.
    pub outputs: Vec<(u32, u32)>,
    /// The last cycle that was simulated with delays.
    pub last_cycle: u32,
    /// The states that differ from the golden ones after the edge that ends it.
    pub states: Vec<u32>,
}
