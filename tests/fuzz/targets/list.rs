//! Distance lists in every layout. With no prefix, this also covers telling the formats apart.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ddgp_fuzz::read_and_check(bytes));
