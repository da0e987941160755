//! 256-bit words, four floats, and the run-time choice of instructions for the kernels built on them.
//!
//! A kernel is plain Rust, compiled twice: for the baseline target and for AVX2.

use std::ops::{Add, Div, Mul, Sub};
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not};
use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};

/// With a vector type inside, the compiler keeps a value in one register through a whole loop. With
/// an array, it falls back to four scalars now here and now there. The type needs no AVX.
#[cfg(target_arch = "x86_64")]
type Register = std::arch::x86_64::__m256i;
#[cfg(target_arch = "aarch64")]
type Register = [std::arch::aarch64::uint64x2_t; 2];
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
type Register = [u64; 4];

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(transparent)]
pub struct Bits256(Register);

impl Bits256 {
    pub const ZERO: Self = Self::new([0; 4]);
    pub const ONES: Self = Self::new([!0; 4]);

    #[inline(always)]
    pub const fn new(words: [u64; 4]) -> Self {
        Self(bytemuck::must_cast(words))
    }

    #[inline(always)]
    pub fn words(self) -> [u64; 4] {
        bytemuck::must_cast(self.0)
    }

    #[inline(always)]
    pub fn word_mut(&mut self, index: usize) -> &mut u64 {
        &mut bytemuck::must_cast_mut::<_, [u64; 4]>(self)[index % 4]
    }

    #[inline(always)]
    pub fn set(&mut self, bit: usize) {
        *self.word_mut(bit / 64) |= 1 << (bit % 64);
    }

    #[inline(always)]
    pub fn count_ones(self) -> u32 {
        self.words().iter().map(|word| word.count_ones()).sum()
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        let [a, b, c, d] = self.words();
        a | b | c | d == 0
    }

    /// Each word by itself.
    #[inline(always)]
    pub fn wrapping_sub_words(self, other: Self) -> Self {
        let a = self.words();
        let b = other.words();
        Self::new(std::array::from_fn(|word| a[word].wrapping_sub(b[word])))
    }

    #[inline(always)]
    pub fn map(self, f: impl Fn(u64) -> u64) -> Self {
        let [a, b, c, d] = self.words();
        Self::new([f(a), f(b), f(c), f(d)])
    }
}

impl Default for Bits256 {
    #[inline(always)]
    fn default() -> Self {
        Self::ZERO
    }
}

macro_rules! bitwise {
    ($op:tt, $trait:ident::$method:ident, $assign_trait:ident::$assign:ident) => {
        impl $trait for Bits256 {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let a = self.words();
                let b = other.words();
                Self::new([a[0] $op b[0], a[1] $op b[1], a[2] $op b[2], a[3] $op b[3]])
            }
        }

        impl $assign_trait for Bits256 {
            #[inline(always)]
            fn $assign(&mut self, other: Self) {
                *self = *self $op other;
            }
        }
    };
}

bitwise!(&, BitAnd::bitand, BitAndAssign::bitand_assign);
bitwise!(|, BitOr::bitor, BitOrAssign::bitor_assign);
bitwise!(^, BitXor::bitxor, BitXorAssign::bitxor_assign);

impl Not for Bits256 {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::ONES
    }
}

/// Four floats in one register. Each is rounded as it would be alone.
#[derive(Clone, Copy)]
pub struct Reals(Register);

impl Reals {
    #[inline(always)]
    pub const fn new(reals: [f64; 4]) -> Self {
        Self(bytemuck::must_cast(reals))
    }

    #[inline(always)]
    pub const fn all(real: f64) -> Self {
        Self::new([real; 4])
    }

    #[inline(always)]
    pub fn get(self) -> [f64; 4] {
        bytemuck::must_cast(self.0)
    }
}

macro_rules! arithmetic {
    ($op:tt, $trait:ident::$method:ident) => {
        impl $trait for Reals {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let a = self.get();
                let b = other.get();
                Self::new([a[0] $op b[0], a[1] $op b[1], a[2] $op b[2], a[3] $op b[3]])
            }
        }
    };
}

arithmetic!(+, Add::add);
arithmetic!(-, Sub::sub);
arithmetic!(*, Mul::mul);
arithmetic!(/, Div::div);

/// Starts to fetch `items[index]` into the cache. The index may be out of range.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, which never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: the instruction never faults, and changes no register or memory.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, preserves_flags, readonly));
    }
    let _ = address;
}

/// Visits `items` in order, but reads eight at a time first.
///
/// Many processors, and most in the cloud, let no load pass a store whose address is unknown. So a loop
/// that stores where its item says takes one item at a time, unless it has read the next ones already.
#[inline(always)]
pub fn in_eights<T: Copy>(items: &[T], mut visit: impl FnMut(T)) {
    let (eights, rest) = items.as_chunks::<8>();
    for &eight in eights {
        for item in eight {
            visit(item);
        }
    }
    for &item in rest {
        visit(item);
    }
}

/// Evaluates a kernel with `k` as a constant for the usual dimensions, so that its loops over K unroll.
macro_rules! unrolled_kernel {
    ($dimension:expr, |$k:ident| $kernel:expr) => {
        $crate::simd::unrolled(
            $dimension,
            #[inline(always)]
            |$k| $kernel,
        )
    };
}

/// Evaluates a kernel with the widest instructions that this processor has.
///
/// Only inlined code is widened, so what it calls is `#[inline(always)]`, and hot loops are plain
/// `for` loops: an iterator's `map` or `fold` is not always inlined.
macro_rules! vectorized_kernel {
    ($kernel:expr) => {
        $crate::simd::vectorized(
            #[inline(always)]
            || $kernel,
        )
    };
}

pub(crate) use {unrolled_kernel as unrolled, vectorized_kernel as vectorized};

#[inline(always)]
pub fn unrolled<R>(k: usize, kernel: impl FnOnce(usize) -> R) -> R {
    match k {
        3 => kernel(3),
        2 => kernel(2),
        4 => kernel(4),
        _ => kernel(k),
    }
}

/// Whether to use AVX2. `DDGP_PORTABLE=1` declines it, to test or time the portable path.
static USE_AVX2: LazyLock<bool> = LazyLock::new(|| {
    #[cfg(target_arch = "x86_64")]
    let present = is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt");
    #[cfg(not(target_arch = "x86_64"))]
    let present = false;
    present && std::env::var_os("DDGP_PORTABLE").is_none_or(|value| value != "1")
});

#[inline]
pub fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    if *USE_AVX2 {
        #[cfg(target_arch = "x86_64")]
        {
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
            fn with_avx2<R>(kernel: impl FnOnce() -> R) -> R {
                kernel()
            }
            // SAFETY: `USE_AVX2` holds only if the processor has every feature enabled above.
            return unsafe { with_avx2(kernel) };
        }
    }
    kernel()
}
