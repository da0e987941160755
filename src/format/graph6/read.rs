//! From one line to its edges. The vertices are labelled from 0, as nauty labels them.

use super::shape::{BIAS, Form, bare, is_digit, is_padded_with_zeros, join, split_size};
use crate::error::{Error, Result, bail, error};
use crate::format::text::quoted;
use crate::instance::Graph;
use crate::limits::{check_edges, check_shape};

/// The digits that fit in one word.
const WORD_DIGITS: usize = 10;
/// Up to so many vertices, the pair of each bit is looked up.
const TABLED_VERTICES: usize = 32;

/// The pairs in the order of graph6's bits: by upper end, then lower end.
static PAIRS: [[u32; 2]; 512] = {
    let mut pairs = [[0; 2]; 512];
    let mut bit = 0;
    let mut lower = 0;
    let mut upper = 1;
    while bit < pairs.len() {
        pairs[bit] = [lower, upper];
        bit += 1;
        lower += 1;
        if lower == upper {
            (lower, upper) = (0, upper + 1);
        }
    }
    pairs
};

impl Graph {
    /// Replaces the graph by one line of graph6 or sparse6, and reuses its memory. Labels count from 0.
    ///
    /// # Errors
    ///
    /// If the line is in neither format.
    pub fn set_graph6(&mut self, line: &[u8]) -> Result<()> {
        self.clear();
        read(line, self)
    }
}

/// Fills the empty `graph`.
#[inline]
pub fn read(line: &[u8], graph: &mut Graph) -> Result<()> {
    let (form, digits) = Form::of(bare(line));
    if !digits.iter().fold(true, |all, &byte| all & is_digit(byte)) {
        return Err(stray_byte(line, digits));
    }
    match form {
        Form::Graph6 | Form::Sparse6 => {}
        Form::Incremental => bail!(
            Unreadable,
            "this is incremental sparse6, which ddgp does not read; nauty's `copyg -s` converts it"
        ),
        Form::Digraph6 => bail!(
            Unreadable,
            "this is digraph6, and ddgp reads no directed graph; nauty's `underlyingg` converts it"
        ),
    }
    let Some((n, digits)) = split_size(digits) else {
        bail!(Invalid, "the number of vertices stops short; is the line truncated?");
    };
    let n = check_shape(1, n.max(1)).map(|_| n as usize)?;
    match form.bits(n as u64) {
        Some(bits) => {
            check_matrix(digits, n, bits)?;
            read_matrix(digits, n, &mut graph.edges.ends);
        }
        None => read_sparse(digits, n, &mut graph.edges.ends)?,
    }
    graph.declare_vertices(n, 0);
    Ok(())
}

#[cold]
fn stray_byte(line: &[u8], digits: &[u8]) -> Error {
    let at = digits.iter().take_while(|&&byte| is_digit(byte)).count();
    let column = (digits.as_ptr().addr() - line.as_ptr().addr() + at + 1) as u64;
    let byte = quoted(&digits[at..=at]);
    error!(Invalid, "{byte}, in column {column}, is not a character of graph6 or sparse6")
        .located(|position| position.column = Some(column))
}

#[inline]
fn check_matrix(digits: &[u8], n: usize, bits: u64) -> Result<()> {
    let len = digits.len() as u64;
    let wanted = bits.div_ceil(6);
    if len != wanted {
        let hint = if len < wanted { "; is the line truncated?" } else { "" };
        bail!(
            Invalid,
            "graph6 has {wanted} characters for the edges of {n} vertices, and here are {len}{hint}"
        );
    }
    if !is_padded_with_zeros(digits, bits) {
        bail!(Invalid, "the last character has bits past the last pair of {n} vertices");
    }
    let edges = || digits.iter().map(|digit| u64::from((digit - BIAS).count_ones())).sum();
    check_edges(bits).or_else(|_| check_edges(edges()))
}

/// The upper triangle of the adjacency matrix, a column at a time.
#[inline]
fn read_matrix(digits: &[u8], n: usize, edges: &mut Vec<[u32; 2]>) {
    // The column of the last edge, and its first bit.
    let mut upper = 1;
    let mut column_start = 0;
    for (index, digits) in digits.chunks(WORD_DIGITS).enumerate() {
        let mut word = (join(digits) << (64 - 6 * digits.len())).reverse_bits();
        let bits = (0..word.count_ones()).map(|_| {
            let bit = 6 * WORD_DIGITS * index + word.trailing_zeros() as usize;
            word &= word.wrapping_sub(1);
            bit
        });
        if n <= TABLED_VERTICES {
            edges.extend(bits.map(|bit| PAIRS[bit % PAIRS.len()]));
            continue;
        }
        edges.extend(bits.map(|bit| {
            while bit >= column_start + upper {
                (upper, column_start) = (upper + 1, column_start + upper);
            }
            [(bit - column_start) as u32, upper as u32]
        }));
    }
}

/// Items of one bit and one vertex. The bit steps the current vertex on. A higher vertex then
/// becomes the current one, and any other is its neighbour. A loop constrains nothing, and is dropped.
fn read_sparse(digits: &[u8], n: usize, edges: &mut Vec<[u32; 2]>) -> Result<()> {
    let width = usize::BITS - n.saturating_sub(1).leading_zeros();
    let mut pending = 0u64;
    let mut pending_bits = 0;
    let mut current = 0;
    for (index, digit) in digits.iter().enumerate() {
        pending = pending << 6 | u64::from(digit - BIAS);
        pending_bits += 6;
        while pending_bits > width {
            pending_bits -= width + 1;
            let item = pending >> pending_bits;
            let other = (item & ((1 << width) - 1)) as usize;
            current += (item >> width & 1) as usize;
            if current.max(other) >= n {
                // Only the padding, which is within the last digit, may lead past the last vertex.
                if index + 1 < digits.len() {
                    bail!(Invalid, "an edge leads past the last of the {n} vertices");
                }
                return Ok(());
            }
            if other < current {
                edges.push([other as u32, current as u32]);
            }
            current = current.max(other);
        }
    }
    if pending_bits >= 6 {
        bail!(Invalid, "the last edge stops short; is the line truncated?");
    }
    Ok(())
}
