//! Runs a loop with the widest vectors that the processor has. The arithmetic is the same at every width, so results
//! are too.

/// The count of `f32` values in a vector register.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lanes {
    Four,
    #[cfg(target_arch = "x86_64")]
    Eight,
    #[cfg(target_arch = "x86_64")]
    Sixteen,
}

/// Only code that is inlined into `work` is compiled for the wider vectors, so mark it `#[inline(always)]`.
///
/// Not inlined itself: a browser optimises a function between its calls, never during one.
#[inline(never)]
pub(crate) fn widest<T>(work: impl FnOnce(Lanes) -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;

        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
        fn sixteen<T>(work: impl FnOnce(Lanes) -> T) -> T {
            work(Lanes::Sixteen)
        }
        #[target_feature(enable = "avx2")]
        fn eight<T>(work: impl FnOnce(Lanes) -> T) -> T {
            work(Lanes::Eight)
        }
        if has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl") {
            // SAFETY: the processor was just seen to have these features.
            return unsafe { sixteen(work) };
        } else if has!("avx2") {
            // SAFETY: the processor was just seen to have AVX2.
            return unsafe { eight(work) };
        }
    }
    work(Lanes::Four)
}
