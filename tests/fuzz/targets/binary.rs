//! The binary format. Checksums are mended first, or no mutation would get past them.
#![no_main]

use std::sync::LazyLock;

use ddgp::batch::{Batch, Output};
use ddgp::{ReadOptions, Reader};
use tempfile::NamedTempFile;

static FILE: LazyLock<NamedTempFile> = LazyLock::new(|| NamedTempFile::new().unwrap());

fn mend_checksums(mut rest: &mut [u8]) {
    while let Some((header, after)) = rest.split_first_chunk_mut::<40>() {
        let len = u64::from_le_bytes(header[24..32].try_into().unwrap()).min(after.len() as u64);
        let (payload, after) = after.split_at_mut(len as usize);
        header[32..36].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
        let checksum = crc32fast::hash(&header[..36]);
        header[36..].copy_from_slice(&checksum.to_le_bytes());
        rest = after;
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    mend_checksums(&mut bytes);
    ddgp_fuzz::read_and_check(&bytes);

    // A batch takes the vector lanes, which validate on their own. Every count of the plain route
    // must be among its rows; it may have more, since it does not look at lengths or points.
    std::fs::write(FILE.path(), &bytes).unwrap();
    let (mut batch, mut rows) = (Batch::new([FILE.path()]), Vec::new());
    batch.run.threads = 1;
    batch.count(&Default::default(), Output::stream(&mut rows)).unwrap();
    let mut rows = csv::Reader::from_reader(&rows[..]).into_records().map(Result::unwrap);
    for instance in Reader::from_bytes(bytes, &ReadOptions::default()).unwrap().flatten() {
        let count = ddgp::count(instance.template());
        let cells = [count.ranks.unwrap().rank_v, count.log2_count].map(|cell| cell.to_string());
        assert!(rows.any(|row| [&row[5], &row[8]] == cells));
    }
});
