//! Lists of vertices below 100, which make up nearly all of a small instance.
//!
//! Whether a vertex has one digit or two cannot be predicted, so nothing here branches on it. Vector
//! compares find where each number ends, and its value comes from the two bytes there.

use std::num::NonZero;

use wide::{CmpEq, CmpGt, i8x32};

/// Enough for a set of six, with its key.
pub const WINDOW: usize = 32;
/// With the opening byte, and the marks that may follow a number at the window's end.
const READ_BYTES: usize = WINDOW + 6;

/// What a byte is worth before a number's last digit.
static TENS: [u8; 256] = {
    let mut tens = [0; 256];
    let mut digit = 0;
    while digit < 10 {
        tens[(b'0' + digit) as usize] = 10 * digit;
        digit += 1;
    }
    tens
};

/// The text up to the first `]`, which is read from number to number. With `SPACES` = 1, a space
/// follows each comma and colon.
pub struct ShortList<'a, const SPACES: usize> {
    /// The window starts at the second byte.
    bytes: &'a [u8; READ_BYTES],
    /// A bit for the last digit of each number that is still to be read.
    last_digits: u32,
    /// How many bytes are no digits.
    marks: usize,
    pub len: usize,
}

impl<'a, const SPACES: usize> ShortList<'a, SPACES> {
    /// `None` unless `text` starts with `opening`, and its numbers are from 1 to 99.
    #[inline(always)]
    fn new(text: &'a [u8], opening: u8) -> Option<Self> {
        let bytes: &[u8; READ_BYTES] = text.first_chunk()?;
        let window: i8x32 = bytemuck::cast::<[u8; WINDOW], _>(*bytes[1..].first_chunk()?);
        let all = |byte: u8| i8x32::splat(byte as i8);
        let bits = |test: i8x32| test.move_mask() as u32;
        let closes = bits(window.cmp_eq(all(b']')));
        let zeros = bits(window.cmp_eq(all(b'0')));
        let within = closes ^ closes.wrapping_sub(1);
        let digits = bits(window.cmp_gt(all(b'0' - 1)) & all(b'9' + 1).cmp_gt(window)) & within;
        let third_digits = digits << 1 & digits << 2;
        let leading_zeros = zeros & !(digits << 1);
        if bytes[0] != opening || closes == 0 || digits & (third_digits | leading_zeros) != 0 {
            return None;
        }
        Some(Self {
            bytes,
            last_digits: digits & !(digits >> 1),
            marks: (within & !digits).count_ones() as usize,
            len: closes.trailing_zeros() as usize + 2,
        })
    }

    /// The next number less 1, if `after` follows it.
    #[inline(always)]
    fn vertex(&mut self, after: &[u8]) -> Option<u32> {
        let at = NonZero::new(self.last_digits)?.trailing_zeros() as usize;
        let [tens, ones] = [TENS[usize::from(self.bytes[at])], self.bytes[at + 1]];
        self.last_digits &= self.last_digits - 1;
        self.marks = self.marks.wrapping_sub(after.len());
        let is_followed = self.bytes[at + 2..at + 2 + after.len()] == *after;
        is_followed.then_some(u32::from(tens) + u32::from(ones) - u32::from(b'1'))
    }

    /// Reads `"12":[`, and gives that vertex from 0.
    #[inline(always)]
    pub fn after_key(text: &'a [u8]) -> Option<(u32, Self)> {
        let mut list = Self::new(text, b'"')?;
        Some((list.vertex([&b"\":["[..], b"\": ["][SPACES])?, list))
    }

    /// Reads `[`.
    #[inline(always)]
    pub fn bare(text: &'a [u8]) -> Option<Self> {
        Self::new(text, b'[')
    }

    /// Reads the rest, which must be a vertex for each of the `slots`, and no other byte.
    #[inline(always)]
    pub fn fill(&mut self, slots: &mut [u32]) -> Option<()> {
        let (last, others) = slots.split_last_mut()?;
        for slot in others {
            *slot = self.vertex(&b", "[..1 + SPACES])?;
        }
        *last = self.vertex(b"]")?;
        (self.marks == 0).then_some(())
    }
}
