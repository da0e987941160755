//! One instance in the paper's terms. No I/O.

mod bounds;
mod chain;
mod explanation;
mod graph;
mod json;
mod layout;
mod market;
mod names;
mod svg;
mod text;
mod view;

use std::fmt::{self, Display};

use crate::error::{Result, error};
pub use bounds::BoundsExplanation;
pub use explanation::Explanation;
use market::MatrixMarket;
pub use view::View;

/// The most vertices that a picture shows as a graph.
const LARGEST_GRAPH: usize = 24;
/// The most ones in a matrix whose text is held in memory.
const MOST_RENDERED_ONES: usize = 1 << 28;

impl Explanation<'_> {
    /// The explanation in one form.
    ///
    /// # Errors
    ///
    /// As [`Self::display`], and for a matrix with over 2^28 ones.
    pub fn render(&self, view: View) -> Result<String> {
        match self.prepare(view)? {
            Prepared::Text(text) => Ok(text),
            Prepared::Matrix(matrix) if matrix.ones() <= MOST_RENDERED_ONES => {
                Ok(matrix.to_string())
            }
            Prepared::Matrix(matrix) => {
                let error = error!(TooLarge, "the matrix has {} ones", matrix.ones());
                Err(error.advise("write it out with `display`", "write it to a file"))
            }
        }
    }

    /// The explanation in one form, for `write!`. The text of a matrix can run to gigabytes, and is
    /// made as it is written.
    ///
    /// # Errors
    ///
    /// For a matrix, past [`MAX_SPARSE_BYTES`](crate::limits::MAX_SPARSE_BYTES); for JSON, if the
    /// reflections move over 10^8 vertices in all.
    pub fn display(&self, view: View) -> Result<impl Display> {
        self.prepare(view)
    }

    fn prepare(&self, view: View) -> Result<Prepared<'_>> {
        let is_small = self.instance.template.n <= LARGEST_GRAPH;
        Ok(match view {
            View::Text => collect(|out| self.write_text(out)),
            View::Json => Prepared::Text(self.json()?),
            View::MatrixM => Prepared::Matrix(MatrixMarket::m(self)?.into()),
            View::MatrixV => Prepared::Matrix(MatrixMarket::v(self)?.into()),
            View::Svg if is_small => collect(|out| self.draw_graph(out)),
            View::Svg => collect(|out| self.draw_chain(out)),
        })
    }
}

/// A view that can no longer fail.
enum Prepared<'a> {
    Text(String),
    Matrix(Box<MatrixMarket<'a>>),
}

impl Display for Prepared<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Matrix(matrix) => matrix.fmt(f),
        }
    }
}

/// Writing to a string cannot fail.
fn collect(write: impl FnOnce(&mut String) -> fmt::Result) -> Prepared<'static> {
    let mut text = String::new();
    let _ = write(&mut text);
    Prepared::Text(text)
}
