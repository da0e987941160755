//! mmCIF.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ddgp_fuzz::read_and_check(&[b"data_x\n_entry.id x\n", bytes].concat());
});
