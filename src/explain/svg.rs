//! What the pictures share.

use std::fmt::{Result, Write};

use super::explanation::Explanation;
use crate::count::Count;

pub const WIDTH: f64 = 900.0;
pub const MARGIN: f64 = 24.0;
/// Where the drawing starts, below the heading.
pub const TOP: f64 = 76.0;

pub const MIRROR: &str = "#e69f00";
pub const MOVED: &str = "#0072b2";
pub const PRUNING: &str = "#c8372d";
pub const FAINT: &str = "#b4b9bf";
pub const INK: &str = "#22272e";

/// The style of a vertex's name below an axis.
pub const AXIS_NAME: &str = r#"text-anchor="middle" font-size="11""#;

/// `style` is more attributes. `content` stays text whatever it holds.
pub fn text(out: &mut String, [x, y]: [f64; 2], style: &str, content: &str) -> Result {
    let content = content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    writeln!(out, r#"<text x="{x:.1}" y="{y:.1}" {style}>{content}</text>"#)
}

pub fn rectangle(
    out: &mut String,
    [x, y]: [f64; 2],
    [width, height]: [f64; 2],
    fill: &str,
) -> Result {
    writeln!(
        out,
        r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{fill}"/>"#
    )
}

/// At most `most` characters, of which the last matter most in a path.
pub fn shortened(text: &str, most: usize) -> String {
    match text.chars().count().saturating_sub(most) {
        0 => text.to_owned(),
        extra => ['…'].into_iter().chain(text.chars().skip(extra + 1)).collect(),
    }
}

/// Opens a document. Each entry of the key has its distance from the right, a colour and a name.
pub fn start(
    out: &mut String,
    height: f64,
    [title, summary]: [&str; 2],
    key: [(f64, &str, &str); 3],
) -> Result {
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height:.0}" viewBox="0 0 {WIDTH} {height:.0}" font-family="Helvetica, Arial, sans-serif" font-size="13" fill="{INK}">"#
    )?;
    rectangle(out, [0.0, 0.0], [WIDTH, height], "white")?;
    text(out, [MARGIN, 32.0], r#"font-size="17" font-weight="bold""#, &shortened(title, 56))?;
    text(out, [MARGIN, 54.0], "", summary)?;
    key.into_iter().try_for_each(|(from_right, colour, name)| {
        rectangle(out, [WIDTH - from_right - 16.0, 21.0], [11.0, 11.0], colour)?;
        text(out, [WIDTH - from_right, 31.0], "", name)
    })
}

impl Explanation<'_> {
    /// Opens the document, and writes the heading and the key.
    pub(super) fn start_picture(&self, height: f64, out: &mut String) -> Result {
        let formula = Count { log2_count: self.ranks.log2_rank_count(), ranks: None };
        let low = if self.count.rank_formula_is_low() {
            format!(", where the rank formula gives {formula}")
        } else {
            String::new()
        };
        let summary = format!("{}: {} realizations{low}", self.sizes(), self.count);
        let key =
            [(270.0, PRUNING, "pruning edges"), (150.0, MIRROR, "mirror"), (75.0, MOVED, "moves")];
        start(out, height, [&self.instance.title(), &summary], key)
    }

    /// Says how many reflections were left out, and closes the document.
    pub(super) fn end_picture(&self, shown: usize, height: f64, out: &mut String) -> Result {
        if let more @ 1.. = self.count.log2_count - shown {
            text(out, [MARGIN, height - 10.0], "", &format!("and {more} more reflections"))?;
        }
        writeln!(out, "</svg>")
    }
}
