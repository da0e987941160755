//! A batch allocates for its workspaces and its blocks, never for its instances.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ddgp::batch::{Batch, Output, RunOptions, generate};
use ddgp::{Family, Format, Recipe};

static CALLS: AtomicUsize = AtomicUsize::new(0);
static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.fetch_add(1, Relaxed);
        PEAK.fetch_max(LIVE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        // SAFETY: the caller keeps the contract of `alloc`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller keeps the contract of `dealloc`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The allocations that `work` makes, and the most bytes that it holds.
fn measure<T>(work: impl FnOnce() -> T) -> [usize; 2] {
    let (calls, live) = (CALLS.load(Relaxed), LIVE.load(Relaxed));
    PEAK.store(live, Relaxed);
    work();
    [CALLS.load(Relaxed) - calls, PEAK.load(Relaxed) - live]
}

#[test]
fn more_instances_take_no_more_allocations_or_memory() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut one_thread) = (folder.path().join("batch"), RunOptions::default());
    one_thread.threads = 1;
    let mut batch = Batch::new([&path]);
    batch.run = one_thread.clone();
    // The vector lanes, the scalar path with closures, and text.
    for (n, format, count) in
        [(32, Format::Binary, 20_000), (300, Format::Binary, 3000), (32, Format::JsonLines, 4000)]
    {
        let recipe = Recipe::new(Family::Glued, 3, n);
        let [few, many] = [count, 4 * count].map(|count| {
            [
                measure(|| {
                    generate(&recipe, count, format, &one_thread, Output::file(&path)).unwrap()
                }),
                measure(|| {
                    batch.count(&Default::default(), Output::stream(&mut std::io::sink())).unwrap()
                }),
            ]
        });
        for ([few_calls, few_bytes], [many_calls, many_bytes]) in few.into_iter().zip(many) {
            assert!(many_calls < few_calls + count as usize / 10, "{few:?} {many:?}");
            assert!(many_bytes < few_bytes + few_bytes / 4, "{few:?} {many:?}");
        }
    }
}
