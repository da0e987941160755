//! Puts off M4RI's Gray codes until a matrix needs them.
//!
//! M4RI builds a megabyte of them before `main`, which takes as long as a small run does, unless
//! its pointer to them is set. So it is set for that time, and the library builds them on first use.

use std::ffi::c_void;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

unsafe extern "C" {
    /// An atomic pointer has the layout of the C pointer that this is.
    static m4ri_codebook: AtomicPtr<c_void>;
}

/// Never followed, since nothing calls M4RI before `main`.
const PLACEHOLDER: *mut c_void = ptr::dangling_mut();

/// A constructor with a priority runs before those with none, such as M4RI's.
#[used]
#[unsafe(link_section = ".init_array.00101")]
static BEFORE_M4RI: extern "C" fn() = {
    extern "C" fn hold() {
        replace(ptr::null_mut(), PLACEHOLDER);
    }
    hold
};

/// The first thing for `main` to do.
pub fn release() {
    replace(PLACEHOLDER, ptr::null_mut());
}

/// Leaves the codes alone, should they have been built after all.
fn replace(old: *mut c_void, new: *mut c_void) {
    // SAFETY: M4RI defines the pointer, and the process still has one thread.
    let _ = unsafe { m4ri_codebook.compare_exchange(old, new, Relaxed, Relaxed) };
}
