//! The PDB format.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ddgp_fuzz::read_and_check(&[b"HEADER    \n", bytes].concat());
});
