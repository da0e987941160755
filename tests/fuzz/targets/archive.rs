//! tar, zip and the compressors. A tar header's checksum is mended, or no mutation would get past it.
#![no_main]

use std::ops::Range;

const TAR_BLOCK: usize = 512;
const CHECKSUM: Range<usize> = 148..156;
const MAGIC_AT: usize = 257;

fn mend_checksums(bytes: &mut [u8]) {
    for block in bytes.chunks_exact_mut(TAR_BLOCK) {
        if block[MAGIC_AT..].starts_with(b"ustar") {
            block[CHECKSUM].fill(b' ');
            let sum: u32 = block.iter().map(|&byte| u32::from(byte)).sum();
            block[CHECKSUM].copy_from_slice(format!("{sum:06o}\0 ").as_bytes());
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    mend_checksums(&mut bytes);
    ddgp_fuzz::read_and_check(&bytes);

    // A stream takes another route through a tar, since it cannot go back.
    ddgp::Reader::from_reader(&bytes[..], &Default::default()).unwrap().for_each(drop);
});
