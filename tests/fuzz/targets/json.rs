//! JSON Lines, arrays and pretty-printed objects.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ddgp_fuzz::read_and_check(&[b"{\"k\":", bytes].concat());
});
