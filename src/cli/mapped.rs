//! What happens when a mapped input shrinks, or its disk fails, during a run.

/// The system raises `SIGBUS` on a page that is gone. No row can be trusted to finish then, so the
/// run ends with a message and exit code 2 in place of a crash.
#[cfg(unix)]
pub fn report_lost_pages() {
    extern "C" fn on_bus_error(_: libc::c_int) {
        const MESSAGE: &[u8] =
            b"ddgp: an input shrank or became unreadable during the run; the output is incomplete\n";
        // SAFETY: both calls are async-signal-safe, and the buffer is static.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(2);
        }
    }
    // SAFETY: the handler has the type that `signal` expects, and never returns.
    unsafe { libc::signal(libc::SIGBUS, on_bus_error as *const () as libc::sighandler_t) };
}

/// Windows does not let a mapped file shrink.
#[cfg(not(unix))]
pub fn report_lost_pages() {}
