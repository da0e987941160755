//! mmCIF, in the syntax of CIF 1.1 and of CIF 2.0.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let version = [&b""[..], b"#\\#CIF_2.0\n"][bytes.len() / 2 % 2];
    ddgp_fuzz::read_and_check(&[version, b"data_x\n_entry.id x\n", bytes].concat());
});
