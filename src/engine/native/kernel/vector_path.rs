//! The choice of vector instructions, made at run time.

use std::fmt;

use clap::ValueEnum;
use fearless_simd::{Level, Simd};

/// The instructions that the native engine uses. All give the same records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum VectorPath {
    /// AVX-512, on x86 from Ice Lake and Zen 4 on.
    Avx512,
    /// AVX2, on x86.
    Avx2,
    /// NEON, on 64-bit Arm.
    Neon,
    /// Only what every processor of the target has.
    Portable,
}

impl VectorPath {
    /// The paths that this processor has, the fastest first.
    pub fn available() -> Vec<Self> {
        let all = Self::value_variants().iter().copied();
        all.filter(|path| path.run(|| ()).is_some()).collect()
    }

    /// Runs `work`, which must be inlined, if the processor has these instructions.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> Option<T> {
        match self {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => Some(Level::new().as_avx512()?.vectorize(work)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => Some(Level::new().as_avx2()?.vectorize(work)),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => Some(Level::new().as_neon()?.vectorize(work)),
            Self::Portable => Some(work()),
            _ => None,
        }
    }
}

impl fmt::Display for VectorPath {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| formatter.write_str(value.get_name()))
    }
}
