//! The allocator of the command and of the Python package.

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};

const SMALLEST_ADVISED_BYTES: usize = 3 << 20;

static IS_WEIGHING: AtomicBool = AtomicBool::new(false);
/// The bytes that were allocated since weighing began, less those that were freed; and the most so far.
static HELD: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);

/// Wraps a program's global allocator, so that large instances are counted faster, and a scaling study
/// can measure their memory.
///
/// Their arrays are read at random, and with small pages most reads miss the TLB too. So on Linux it asks
/// for huge pages, but for large blocks alone: clearing them for all would add a third to a small run.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: ddgp::Allocator<std::alloc::System> = ddgp::Allocator::new(std::alloc::System);
/// ```
#[derive(Debug)]
pub struct Allocator<A>(A);

impl<A> Allocator<A> {
    /// One that passes every call on to `inner`.
    pub const fn new(inner: A) -> Self {
        Self(inner)
    }
}

// SAFETY: the blocks are those of the other allocator, and advice changes none of their bytes.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Allocator<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        weigh(layout.size() as isize);
        // SAFETY: the caller keeps the contract of `alloc`.
        advised(unsafe { self.0.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        weigh(layout.size() as isize);
        // SAFETY: the caller keeps the contract of `alloc_zeroed`.
        advised(unsafe { self.0.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        weigh(bytes as isize - layout.size() as isize);
        // SAFETY: the caller keeps the contract of `realloc`.
        advised(unsafe { self.0.realloc(block, layout, bytes) }, bytes)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        weigh(-(layout.size() as isize));
        // SAFETY: the caller keeps the contract of `dealloc`.
        unsafe { self.0.dealloc(block, layout) }
    }
}

#[inline]
fn weigh(more_bytes: isize) {
    if IS_WEIGHING.load(Relaxed) {
        PEAK.fetch_max(HELD.fetch_add(more_bytes, Relaxed) + more_bytes, Relaxed);
    }
}

/// The most bytes that the process holds during `work`, beyond what it held before. `None` unless its
/// allocator is an [`Allocator`].
#[cfg(feature = "scale")]
pub fn peak_during(work: impl FnOnce()) -> Option<u64> {
    HELD.store(0, Relaxed);
    PEAK.store(0, Relaxed);
    IS_WEIGHING.store(true, Relaxed);
    work();
    IS_WEIGHING.store(false, Relaxed);
    u64::try_from(PEAK.load(Relaxed)).ok().filter(|&peak| peak > 0)
}

#[inline]
fn advised(block: *mut u8, bytes: usize) -> *mut u8 {
    if bytes >= SMALLEST_ADVISED_BYTES && !block.is_null() {
        // A multiple of any system's page.
        const ALIGNMENT: usize = 1 << 16;
        let skipped = block.align_offset(ALIGNMENT);
        let start = block.wrapping_add(skipped);
        let len = (bytes - skipped) / ALIGNMENT * ALIGNMENT;
        // SAFETY: the pages lie within the block. A system that has no huge pages only returns an error.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::madvise(start.cast(), len, libc::MADV_HUGEPAGE)
        };
        #[cfg(not(target_os = "linux"))]
        let _ = (start, len);
    }
    block
}
