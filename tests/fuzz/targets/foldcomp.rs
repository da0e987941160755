//! A Foldcomp entry; or a database, whose index and lookup follow it, each after a `|`.
#![no_main]

use ddgp::{ReadOptions, Reader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [lookup, index, data] = Vec::from_iter(bytes.rsplitn(3, |&byte| byte == b'|'))[..] else {
        return ddgp_fuzz::read_and_check(bytes);
    };
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [("db", data), ("db.index", index), ("db.lookup", lookup)] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let reader = Reader::open(folder.path().join("db"), &ReadOptions::default()).unwrap();
    for instance in reader.flatten() {
        assert!(instance.points().unwrap_or_default().iter().all(|x| x.is_finite()));
    }
});
