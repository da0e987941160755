//! `ddgp._native`: the library's calls on plain numbers and arrays. Labels, defaults and the classes
//! that users see are in `python/ddgp`.

mod arrays;
mod augment;
mod backbones;
mod background;
mod columns;
mod failure;
mod files;
mod flags;
mod graphs;
mod instance;
mod plan;
mod recipes;
mod reflections;

use std::alloc::System;

#[global_allocator]
static ALLOCATOR: ddgp::Allocator<System> = ddgp::Allocator::new(System);

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;
    use std::process::Command;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::arrays::count_many;
    #[pymodule_export]
    use crate::augment::augment_files;
    #[pymodule_export]
    use crate::backbones::{augment_backbones, count_backbones};
    #[pymodule_export]
    use crate::files::{Instances, Pieces, Writer};
    #[pymodule_export]
    use crate::graphs::count_graphs;
    #[pymodule_export]
    use crate::instance::Ordered;
    #[pymodule_export]
    use crate::recipes::{census, generate, generate_arrays, generate_file, recipe_count};
    #[pymodule_export]
    use crate::reflections::Reflections;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MISSING: i64 = crate::columns::MISSING;

    /// Runs the command line. `python` is the interpreter, for the processes that `scale` starts.
    #[pyfunction]
    fn main(py: Python, arguments: Vec<OsString>, python: PathBuf) -> u8 {
        let relaunch = || {
            let mut command = Command::new(&python);
            // Unlike `-m`, this finds the package that is installed, whatever the current folder holds.
            command.args(["-c", "import sys; sys.path = [p for p in sys.path if p]; from ddgp.__main__ import main; main()"]);
            Ok(command)
        };
        py.detach(|| ddgp::cli::run(["ddgp".into()].into_iter().chain(arguments), relaunch))
    }
}
