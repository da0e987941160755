//! Archives and compressors.

use std::io::{Read, Write};

use crate::{Folder, rows};

/// Instances of each kind, a member that is no input, a hidden one, and a long name.
fn members(folder: &Folder) -> Vec<(String, Vec<u8>)> {
    folder.ok("generate --family glued --n 40 --count 3000 -o many.ddgp");
    let mut members = vec![
        ("a/README".into(), b"Nothing to count.\n".to_vec()),
        ("a/._p.pdb".into(), vec![0, 5, 22, 7]),
    ];
    members.extend(
        (0..12).map(|copy| {
            (format!("b/p{copy:02}.pdb.gz"), packed("gz", &folder.read("peptide.pdb")))
        }),
    );
    members.push((format!("c/{}.nmr", "long".repeat(40)), folder.read("peptide.nmr")));
    members.extend(["examples.jsonl", "many.ddgp"].map(|name| (name.into(), folder.read(name))));
    members
}

fn packed(suffix: &str, bytes: &[u8]) -> Vec<u8> {
    let mut encoder: Box<dyn Read> = match suffix {
        "gz" => Box::new(flate2::read::GzEncoder::new(bytes, flate2::Compression::fast())),
        "bz2" => Box::new(bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast())),
        _ => Box::new(zstd::stream::read::Encoder::new(bytes, 1).unwrap()),
    };
    let mut out = Vec::new();
    encoder.read_to_end(&mut out).unwrap();
    out
}

pub fn tar(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, &bytes[..]).unwrap();
    }
    builder.into_inner().unwrap()
}

/// Every other member is deflated.
fn zip(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (index, (name, bytes)) in members.iter().enumerate() {
        let method =
            [rawzip::CompressionMethod::DEFLATE, rawzip::CompressionMethod::STORE][index % 2];
        let (mut entry, config) =
            archive.new_file(name.as_str()).compression_method(method).start().unwrap();
        let stored: Box<dyn Write> = match index % 2 {
            0 => Box::new(flate2::write::DeflateEncoder::new(
                &mut entry,
                flate2::Compression::fast(),
            )),
            _ => Box::new(&mut entry),
        };
        let mut writer = config.wrap(stored);
        writer.write_all(bytes).unwrap();
        let (stored, descriptor) = writer.finish().unwrap();
        drop(stored);
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

fn find(bytes: &[u8], text: &str) -> usize {
    bytes.windows(text.len()).position(|window| window == text.as_bytes()).unwrap()
}

#[test]
fn an_archive_gives_the_rows_of_its_folder_in_any_shards() {
    let folder = Folder::new();
    let members = members(&folder);
    members.iter().for_each(|(name, bytes)| folder.write(&format!("set/{name}"), bytes));
    let plain = folder.ok("count set").stdout;
    let (tar, zip) = (tar(&members), zip(&members));
    for (name, bytes) in [
        ("set.tar.gz", packed("gz", &tar)),
        ("set.tar.zst", packed("zst", &tar)),
        ("set.tar", tar),
        ("set.zip", zip),
    ] {
        folder.write(name, bytes);
        let whole = folder.ok(&format!("count {name} --list-skipped"));
        assert_eq!(whole.stdout, plain.replace("set/", &format!("{name}/")));
        assert!(
            whole.stderr.contains(&format!("skipped {name}/a/._p.pdb: is hidden"))
                && whole.stderr.contains("skipped 2 files")
        );
        let shards = Vec::from_iter(
            (0..9).map(|shard| rows(&folder.ok(&format!("count {name} --shard {shard}/9")).stdout)),
        );
        assert_eq!(shards.concat(), rows(&whole.stdout), "{name}");
        #[cfg(unix)]
        assert_eq!(
            folder.shell(&format!("cat {name} | ddgp count -"), 0).stdout,
            plain.replace("set/", "stdin/")
        );
    }
    for name in ["small.tar", "small.zip"] {
        folder.write(
            name,
            if name.ends_with("tar") {
                self::tar(&members[2..14])
            } else {
                self::zip(&members[2..14])
            },
        );
        let sizes = (0..3)
            .map(|shard| rows(&folder.ok(&format!("count {name} --shard {shard}/3")).stdout).len());
        assert!(
            sizes.clone().all(|size| (3..=5).contains(&size)) && sizes.sum::<usize>() == 12,
            "{name}"
        );
    }
}

#[test]
fn a_link_is_followed_or_has_a_row() {
    use tar::EntryType::{Link, Regular, Symlink};
    let folder = Folder::new();
    let (list, long) = (folder.read("peptide.nmr"), "long".repeat(40));
    let mut builder = tar::Builder::new(Vec::new());
    for (name, kind, target, bytes) in [
        (&*long, Regular, "", &list[..]),
        ("notes", Regular, "", b"Nothing to count.\n"),
        ("copy", Link, &long, b""),
        ("more notes", Link, "notes", b""),
        ("later", Regular, "", &folder.read("examples.jsonl")),
        ("later copy", Link, "later", b""),
        ("copy of copy", Link, "copy", b""),
        ("broken", Link, "absent", b""),
        ("symbolic", Symlink, "later", b""),
        (".hidden", Symlink, "later", b""),
    ] {
        let mut header = tar::Header::new_gnu();
        header.set_entry_type(kind);
        header.set_size(bytes.len() as u64);
        match kind {
            Regular => builder.append_data(&mut header, name, bytes).unwrap(),
            _ => builder.append_link(&mut header, name, target).unwrap(),
        }
    }
    let tar = builder.into_inner().unwrap();
    folder.write("a.tar", &tar);
    let whole = folder.run("count a.tar", 1);
    assert_eq!(whole.column("log2_count"), ["7", "7", "3", "2", "3", "3", "2", "3", "7", "", ""]);
    assert_eq!(whole.column("id")[9..], ["a.tar/broken", "a.tar/symbolic"]);
    let shard =
        |shard| folder.command(&format!("count a.tar --shard {shard}/20")).output().unwrap();
    let shards = (0..20).flat_map(|index| rows(str::from_utf8(&shard(index).stdout).unwrap()));
    assert_eq!(Vec::from_iter(shards), rows(&whole.stdout));

    folder.write("a.tgz", packed("gz", &tar));
    let streamed = folder.run("count a.tgz", 1);
    assert_eq!(streamed.column("log2_count"), ["7", "", "", "3", "2", "3", "", "", "", ""]);
    assert!(streamed.column("message")[1].contains(&format!("is only a link to {long};")));
}

#[test]
fn a_member_too_large_to_hold_is_streamed() {
    let folder = Folder::new();
    let padded =
        [folder.read("examples.jsonl"), ("#".repeat(1023) + "\n").repeat(17 << 10).into_bytes()]
            .concat();
    let members = [("a.jsonl".into(), padded), ("b.nmr".into(), folder.read("peptide.nmr"))];
    folder.write("big.tar.zst", packed("zst", &tar(&members)));
    assert_eq!(folder.ok("count big.tar.zst").column("log2_count"), ["3", "2", "3", "7"]);
}

#[test]
fn damage_costs_its_own_row() {
    let folder = Folder::new();
    let members = &members(&folder)[2..14];
    let (tar, zip) = (tar(members), zip(members));
    let flipped =
        |bytes: &[u8], at: usize| [&bytes[..at], &[!bytes[at]], &bytes[at + 1..]].concat();
    let [header, next] = ["b/p05", "b/p06"].map(|name| find(&tar, name));
    let zeroed = |at: usize| [&tar[..at], &[0; 1024], &tar[at + 1024..]].concat();
    for (name, bytes, good, words) in [
        ("a.tar", flipped(&tar, header + 700), 11, "a.tar/b/p05.pdb.gz: reading stopped"),
        ("a.tar", flipped(&tar, header + 3), 11, "no intact tar header"),
        ("a.tar", flipped(&tar, 3), 11, "no intact tar header at byte 0"),
        (
            "a.tar",
            [&tar[..header], &[0; 512], &tar[header + 512..]].concat(),
            11,
            "no intact tar header",
        ),
        (
            "a.tar",
            [&tar[..header], &vec![0; next - header], &tar[next..]].concat(),
            11,
            "there are zeros before byte",
        ),
        // The last member, and one before it, behind what looks like an end mark.
        ("a.tar", zeroed(find(&tar, "b/p11")), 11, "no intact tar header"),
        ("a.tar", zeroed(header), 11, "no intact tar header"),
        ("a.tar", self::tar(&[]), 0, "holds no input"),
        ("a.zip", self::zip(&[]), 0, "holds no input"),
        ("a.zip", [self::zip(&members[..3]), zip.clone()].concat(), 12, "are several joined?"),
        ("a.tar", tar[..header + 700].to_vec(), 5, "a.tar/b/p05.pdb.gz: the archive is truncated"),
        ("a.tar", tar[..header].to_vec(), 5, "the archive is truncated at byte"),
        ("a.zip", flipped(&zip, find(&zip, "b/p05") + 200), 11, "a.zip/b/p05.pdb.gz: is damaged"),
        ("a.zip", zip[..zip.len() / 2].to_vec(), 0, "is it truncated?"),
    ] {
        folder.write(name, bytes);
        let (ok, failed): (Vec<_>, Vec<_>) = rows(&folder.run(&format!("count {name}"), 1).stdout)
            .into_iter()
            .partition(|row| row["status"] == "ok");
        assert!(
            ok.len() == good && failed.len() == 1 && failed[0]["message"].contains(words),
            "{words}: {} {failed:?}",
            ok.len()
        );
    }
}

#[test]
fn archives_nest_to_their_limit() {
    let folder = Folder::new();
    let mut member = ("p.nmr".to_owned(), folder.read("peptide.nmr"));
    for depth in 1..=4 {
        member = [
            ("x.zip".into(), zip(&[member.clone()])),
            ("x.tgz".into(), packed("gz", &tar(&[member]))),
        ][depth % 2]
            .clone();
        folder.write(&member.0, &member.1);
        let run = folder.run(&format!("count {}", member.0), i32::from(depth == 4));
        assert_eq!(run.column("status"), [if depth == 4 { "too_large" } else { "ok" }]);
    }
}

#[test]
fn each_compressor_reads_in_several_streams_and_fails_when_cut() {
    let folder = Folder::new();
    let (text, plain) =
        (folder.read("examples.jsonl"), folder.ok("count examples.jsonl examples.jsonl").stdout);
    for (suffix, padding) in ["gz", "bz2", "zst"].map(|it| [(it, 0), (it, 1001)]).concat() {
        let once = packed(suffix, &text);
        folder.write("twice", [once.clone(), vec![0; padding]].concat().repeat(2));
        assert_eq!(folder.ok("count twice").stdout, plain);
        folder.write("cut", &once[..once.len() - 2]);
        assert_eq!(folder.run("count cut", 1).column("status").last().unwrap(), "unreadable");
    }
    let xz = include_bytes!("../fixtures/triangle.txt.xz");
    folder.write("twice", [xz, &[0; 7][..]].concat().repeat(2));
    assert_eq!(folder.ok("count twice --k 2").column("count"), ["2"]);
    folder.write("cut", &xz[..xz.len() - 2]);
    assert_eq!(folder.run("count cut --k 2", 1).column("status"), ["unreadable"]);
}

#[test]
fn a_line_that_a_failure_cut_off_has_no_result() {
    let (folder, mut encoder) =
        (Folder::new(), flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none()));
    encoder.write_all(&b":Gk@_gCb_bQBPU\n".repeat(2)).unwrap();
    let bytes = encoder.finish().unwrap();
    folder.write("cut", &bytes[..find(&bytes, ":G") + 28]);
    let run = folder.run("count cut --k 2", 1);
    assert!(
        run.column("count") == ["4", ""] && run.column("status") == ["ok", "unreadable"],
        "{}",
        run.stdout
    );
}

/// `tests/fixtures/archives/make.sh` says how each was made. Every list in them is a triangle.
#[test]
fn archives_that_other_programs_wrote_give_every_member() {
    let long = format!("{}.txt", "long".repeat(40));
    let tree = ["d/a.txt", "d/é.txt", &long];
    let sparse = ["holes.bin!", "d/a.txt"];
    for (name, members) in [
        ("gnu.tar.gz", &tree[..]),
        ("posix.tar.gz", &tree),
        ("v7.tar.gz", &tree[..2]),
        ("incremental.tar.gz", &tree[..2]),
        ("7zip.tar.gz", &tree),
        ("python.tar.gz", &["line\nbreak.txt", "after.txt"]),
        ("latin-1.tar.gz", &[r"caf\xE8.txt", r"caf\xE9.txt"]),
        ("sparse-gnu.tar.gz", &sparse),
        ("sparse-0.0.tar.gz", &sparse),
        ("sparse-0.1.tar.gz", &sparse),
        ("sparse-1.0.tar.gz", &sparse),
        ("volume-2.tar.gz", &["big.txt!", "d/a.txt"]),
        ("infozip.zip", &tree),
        ("zip64.zip", &tree),
        ("streamed.zip", &tree),
        ("python.zip", &tree),
        ("deflate64.zip", &["big.txt"]),
        ("bzip2.zip", &["big.txt"]),
        ("xz.zip", &["big.txt"]),
        ("code-page.zip", &["café.txt", "cafè.txt"]),
        ("unicode-path.zip", &["кафе.txt"]),
    ] {
        let folder = Folder::new();
        let path = format!("{}/tests/fixtures/archives/{name}", env!("CARGO_MANIFEST_DIR"));
        let bytes = std::fs::read(path).unwrap();
        // A zip may follow a program that unpacks it, and a tar is also read in place.
        let other = match name.strip_suffix(".gz") {
            None => [&b"\x7fELF\0"[..], &[7; 999], &bytes].concat(),
            Some(_) => {
                let mut tar = Vec::new();
                flate2::read::GzDecoder::new(&bytes[..]).read_to_end(&mut tar).unwrap();
                tar
            }
        };
        let mut expected = Vec::from_iter(members.iter().map(|member| format!("{name}/{member}")));
        expected.sort();
        for bytes in [bytes, other] {
            folder.write(name, bytes);
            let run = folder.run(&format!("count {name} --k 2"), members[0].ends_with('!').into());
            let mark = |row: &crate::Row| if row["count"] == "2" { "" } else { "!" };
            let mut found =
                Vec::from_iter(rows(&run.stdout).iter().map(|it| it["id"].clone() + mark(it)));
            found.sort();
            assert_eq!(found, expected, "{}", run.stdout);
        }
    }
}

/// An entry that states `len` bytes and stores `data`.
fn entry(name: &[u8], kind: u8, len: usize, data: &[u8]) -> Vec<u8> {
    let mut header = tar::Header::new_ustar();
    header.as_old_mut().name[..name.len()].copy_from_slice(name);
    header.as_old_mut().linkflag = [kind];
    header.set_link_name("absent").unwrap();
    header.set_size(len as u64);
    header.set_cksum();
    let mut bytes = [header.as_bytes(), data].concat();
    bytes.resize(bytes.len().next_multiple_of(512), 0);
    bytes
}

#[test]
fn a_tar_is_read_as_posix_has_it() {
    let (folder, list) = (Folder::new(), b"1 2\n1 3\n2 3\n");
    let file = |name: &[u8], kind| entry(name, kind, list.len(), list);
    let records = |text: &[u8]| entry(b"pax", b'x', text.len(), text);
    let mut signed = file("é".as_bytes(), b'0');
    let sum = u32::from_str_radix(str::from_utf8(&signed[148..155]).unwrap(), 8).unwrap();
    signed[148..155].copy_from_slice(format!("{:07o}", sum - 2 * 256).as_bytes());
    let mut cases = vec![
        (signed, "é"),
        (file(b"of no known type", b'Z'), "of no known type"),
        (entry(b"old folder/", 0, 1024, b""), ""),
        ([records(b"13 comment=x\n"), file(b"link with data", b'1')].concat(), "link with data"),
        ([records(b"22 comment=\n9 path=b\n\n"), file(b"own", b'0')].concat(), "own"),
        ([records(b"9 path=b\n8 path=\n"), file(b"own", b'0')].concat(), "own"),
        ([records(b"13 comment=\n\n11 size=12\n"), entry(b"a", b'0', 0, list)].concat(), "a"),
        ([records(b"99 size=12\n"), file(b"in doubt", b'0')].concat(), "in doubt!"),
    ];
    // No data follow these, whatever size they state.
    cases.extend(b"3456".map(|kind| (entry(b"empty", kind, 1024, b""), "")));
    cases.extend(b"12".map(|kind| (entry(b"link", kind, 1024, b""), "link!")));
    for (first, id) in cases {
        let tar = [first, file(b"next", b'0'), file(b"last", b'0'), vec![0; 1024]].concat();
        for bytes in [packed("gz", &tar), tar] {
            folder.write("a.tar", bytes);
            let run = folder.run("count a.tar --k 2", id.ends_with('!').into());
            let ids = [id.trim_end_matches('!'), "next", "last"].into_iter();
            let ids = ids.filter(|id| !id.is_empty()).map(|id| format!("a.tar/{id}"));
            assert_eq!(run.column("id"), Vec::from_iter(ids));
        }
    }
    for len in [1, 512, 20_000] {
        folder.write("a.tar", [file(b"a", b'0'), vec![0; 1024], vec![b'x'; len]].concat());
        let run = folder.ok("count a.tar --k 2 --list-skipped");
        assert_eq!(run.column("id"), ["a.tar/a"]);
        assert!(run.stderr.contains(&format!("is {len} bytes after the archive's end mark")));
    }
}

#[test]
fn a_zip_of_more_members_than_16_bits_count_gives_each_once() {
    let folder = Folder::new();
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for index in 0..70_000 {
        let (mut entry, config) = archive.new_file(format!("{index}").as_str()).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(format!(r#"{{"id":{index},"k":1,"n":1}}"#).as_bytes()).unwrap();
        let descriptor = writer.finish().unwrap().1;
        entry.finish(descriptor).unwrap();
    }
    folder.write("a.zip", [&b"MZ\0"[..], &archive.finish().unwrap()].concat());
    let ids = (0..2).flat_map(|at| folder.ok(&format!("count a.zip --shard {at}/2")).column("id"));
    assert!(ids.eq((0..70_000).map(|index| index.to_string())));
}
