//! The real binary, as a user runs it.

mod any_order;
mod archives;
mod augment;
mod calls;
mod census;
mod count;
mod explain;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod failures;
mod files;
mod long_runs;
mod outputs;
mod proteins;
mod scale;
mod solve;
mod structures;
mod verdicts;

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use tempfile::TempDir;

type Row = HashMap<String, String>;

/// Under an emulator, `DDGP_LAUNCHER` is a script that starts it there.
fn binary() -> PathBuf {
    std::env::var_os("DDGP_LAUNCHER").map_or(env!("CARGO_BIN_EXE_ddgp").into(), PathBuf::from)
}

/// A scratch folder that starts with a copy of `data/`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for entry in
            fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/data")).unwrap().map(Result::unwrap)
        {
            fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// `ddgp` with the words of `line` as its arguments.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(binary());
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    #[track_caller]
    fn run(&self, line: &str, code: i32) -> Run {
        Run::expecting(self.command(line).output().unwrap(), code)
    }

    #[track_caller]
    fn ok(&self, line: &str) -> Run {
        self.run(line, 0)
    }

    /// Runs a shell script in which `ddgp` is the binary.
    #[cfg(unix)]
    #[track_caller]
    fn shell(&self, script: &str, code: i32) -> Run {
        let script = format!("set -o pipefail; ddgp() {{ \"$DDGP\" \"$@\"; }}; {script}");
        let mut bash = Command::new("bash");
        bash.args(["-c", &script]).env("DDGP", binary()).current_dir(self.0.path());
        Run::expecting(bash.output().unwrap(), code)
    }

    #[track_caller]
    fn refuses(&self, line: &str, words: &str) {
        let said = self.run(line, 2).stderr;
        assert!(said.contains(words), "{said}");
    }
}

struct Run {
    stdout: String,
    stderr: String,
}

impl Run {
    #[track_caller]
    fn expecting(output: Output, code: i32) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(output.status.code(), Some(code), "{stderr}\n{stdout:.2000}");
        Self { stdout, stderr }
    }

    fn column(&self, name: &str) -> Vec<String> {
        column(&self.stdout, name)
    }
}

fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn column(csv: &str, name: &str) -> Vec<String> {
    rows(csv).iter().map(|row| row[name].clone()).collect()
}
