//! BinaryCIF's seven encodings, undone from the last to the first.

use super::packed::MessagePack;
use crate::cancel;
use crate::error::{Result, bail, error};
use crate::format::text::quoted;

/// The most values in a column, which is twice the atoms of the largest public assemblies.
const MOST_VALUES: usize = 1 << 25;
/// The values that all steps of decoding may make: for a file, and for each of its bytes. Run
/// lengths would otherwise let a few bytes fill the memory.
const VALUES_FOR_FILE: usize = 1 << 22;
const VALUES_FOR_BYTE: usize = 64;

pub enum Values<'a> {
    Bytes(&'a [u8]),
    Integers(Vec<i64>),
    Reals(Vec<f64>),
    /// The distinct strings, and each value's index among them. A negative index is no value.
    Strings(Vec<&'a [u8]>, Vec<i64>),
}

/// Decodes the columns of one file.
pub struct ColumnDecoder {
    allowance: usize,
}

impl ColumnDecoder {
    pub fn new(file_len: usize) -> Self {
        Self { allowance: VALUES_FOR_BYTE.saturating_mul(file_len).saturating_add(VALUES_FOR_FILE) }
    }

    /// Decodes a map of `data` and its `encoding`.
    pub fn decode<'a>(&mut self, encoded: MessagePack<'a>) -> Result<Values<'a>> {
        let bytes = encoded.field("data", MessagePack::bytes)?;
        let encodings = Vec::from_iter(encoded.field("encoding", MessagePack::items)?);
        match encodings[..] {
            [only] if only.field("kind", MessagePack::bytes)? == b"StringArray" => {
                self.strings(bytes, only)
            }
            _ => self.numbers(bytes, encodings),
        }
    }

    /// Counts values that are about to be made.
    fn spend(&mut self, values: usize) -> Result<()> {
        if values > MOST_VALUES {
            bail!(TooLarge, "there are {values} values, over the limit of {MOST_VALUES}");
        }
        self.allowance = self.allowance.checked_sub(values).ok_or_else(|| {
            error!(
                TooLarge,
                "the columns unpack to over {VALUES_FOR_BYTE} values for each byte of the file"
            )
        })?;
        cancel::check()
    }

    fn numbers<'a>(&mut self, bytes: &'a [u8], encodings: Vec<MessagePack>) -> Result<Values<'a>> {
        encodings.into_iter().rev().try_fold(Values::Bytes(bytes), |values, encoding| {
            let kind = encoding.field("kind", MessagePack::bytes)?;
            let undone = self.undo(kind, encoding, values);
            undone.map_err(|error| error.at(format_args!("encoding {}", quoted(kind))))
        })
    }

    fn undo<'a>(
        &mut self,
        kind: &[u8],
        encoding: MessagePack,
        values: Values,
    ) -> Result<Values<'a>> {
        let real = |key| encoding.field(key, MessagePack::real);
        let source_type =
            || encoding.get("srcType").and_then(MessagePack::integer).unwrap_or(INT32);
        if let Values::Integers(integers) = &values {
            self.spend(integers.len())?;
        }
        Ok(match (kind, values) {
            (b"ByteArray", Values::Bytes(bytes)) => {
                self.byte_array(bytes, encoding.field("type", MessagePack::integer)?)?
            }
            // Dividing in double precision gives the number that the entry's text has.
            (b"FixedPoint", Values::Integers(scaled)) => {
                let factor = real("factor")?;
                finite(scaled.into_iter().map(|x| x as f64 / factor).collect())?
            }
            (b"IntervalQuantization", Values::Integers(steps)) => {
                let least = real("min")?;
                let step = (real("max")? - least) / (real("numSteps")? - 1.0);
                finite(steps.into_iter().map(|x| least + step * x as f64).collect())?
            }
            (b"RunLength", Values::Integers(runs)) => {
                let len = encoding.field("srcSize", MessagePack::count)?;
                self.spend(len)?;
                Values::Integers(expand_runs(&runs, len, source_type())?)
            }
            (b"Delta", Values::Integers(mut values)) => {
                let mut sum = encoding.field("origin", MessagePack::integer)?;
                let code = source_type();
                for value in &mut values {
                    sum = wrap(sum.wrapping_add(*value), code);
                    *value = sum;
                }
                Values::Integers(values)
            }
            (b"IntegerPacking", Values::Integers(packed)) => {
                Values::Integers(unpack(packed, encoding)?)
            }
            (
                b"ByteArray"
                | b"FixedPoint"
                | b"IntervalQuantization"
                | b"RunLength"
                | b"Delta"
                | b"IntegerPacking"
                | b"StringArray",
                _,
            ) => bail!(Invalid, "it cannot stand at this place among the encodings"),
            _ => bail!(Invalid, "BinaryCIF has no such encoding"),
        })
    }

    fn byte_array<'a>(&mut self, bytes: &[u8], code: i64) -> Result<Values<'a>> {
        Ok(match code {
            INT8 => Values::Integers(self.each(bytes, |x| i8::from_le_bytes(x).into())?),
            INT16 => Values::Integers(self.each(bytes, |x| i16::from_le_bytes(x).into())?),
            INT32 => Values::Integers(self.each(bytes, |x| i32::from_le_bytes(x).into())?),
            UINT8 => Values::Integers(self.each(bytes, |x| u8::from_le_bytes(x).into())?),
            UINT16 => Values::Integers(self.each(bytes, |x| u16::from_le_bytes(x).into())?),
            UINT32 => Values::Integers(self.each(bytes, |x| u32::from_le_bytes(x).into())?),
            FLOAT32 => Values::Reals(self.each(bytes, |x| f32::from_le_bytes(x).into())?),
            FLOAT64 => Values::Reals(self.each(bytes, f64::from_le_bytes)?),
            _ => bail!(Invalid, "BinaryCIF has no type {code}"),
        })
    }

    fn each<T, const N: usize>(
        &mut self,
        bytes: &[u8],
        read: impl Fn([u8; N]) -> T,
    ) -> Result<Vec<T>> {
        let (values, []) = bytes.as_chunks() else {
            bail!(Invalid, "{} bytes are no whole number of {N}-byte values", bytes.len());
        };
        self.spend(values.len())?;
        Ok(values.iter().copied().map(read).collect())
    }

    fn strings<'a>(&mut self, bytes: &'a [u8], encoding: MessagePack<'a>) -> Result<Values<'a>> {
        let mut integers = |bytes, key| match self
            .numbers(bytes, encoding.field(key, MessagePack::items)?.collect())?
        {
            Values::Integers(integers) => Ok(integers),
            _ => bail!(Invalid, "the {key} of the strings does not give integers"),
        };
        let indices = integers(bytes, "dataEncoding")?;
        let offsets = integers(encoding.field("offsets", MessagePack::bytes)?, "offsetEncoding")?;
        let text = encoding.field("stringData", MessagePack::bytes)?;
        // Offsets count characters, and not the further bytes of one in UTF-8.
        let starts = (0..text.len()).filter(|&at| text[at] & 0xc0 != 0x80);
        let starts = Vec::from_iter(starts.chain([text.len()]));
        let byte = |offset: i64| starts.get(usize::try_from(offset).ok()?).copied();
        let strings = offsets.windows(2).map(|ends| text.get(byte(ends[0])?..byte(ends[1])?));
        let Some(strings) = strings.collect::<Option<Vec<_>>>() else {
            bail!(Invalid, "an offset lies outside the strings");
        };
        if let Some(index) = indices.iter().find(|&&index| index >= strings.len() as i64) {
            bail!(Invalid, "there is no string {index} among {}", strings.len());
        }
        Ok(Values::Strings(strings, indices))
    }
}

const INT8: i64 = 1;
const INT16: i64 = 2;
const INT32: i64 = 3;
const UINT8: i64 = 4;
const UINT16: i64 = 5;
const UINT32: i64 = 6;
const FLOAT32: i64 = 32;
const FLOAT64: i64 = 33;

/// Encoders take differences in the source's type, where they wrap around.
#[inline]
fn wrap(value: i64, code: i64) -> i64 {
    match code {
        INT8 => (value as i8).into(),
        INT16 => (value as i16).into(),
        UINT8 => (value as u8).into(),
        UINT16 => (value as u16).into(),
        UINT32 => (value as u32).into(),
        _ => (value as i32).into(),
    }
}

fn expand_runs(runs: &[i64], len: usize, code: i64) -> Result<Vec<i64>> {
    let (runs, odd) = runs.as_chunks();
    let add = |sum: usize, &[_, count]: &[i64; 2]| sum.checked_add(count.try_into().ok()?);
    if !odd.is_empty() || runs.iter().try_fold(0, add) != Some(len) {
        bail!(Invalid, "the runs do not add up to {len} values");
    }
    let mut values = Vec::with_capacity(len);
    for &[value, count] in runs {
        values.resize(values.len() + count as usize, wrap(value, code));
    }
    Ok(values)
}

/// A value at either end of the packed type's range is added to the next.
fn unpack(mut values: Vec<i64>, encoding: MessagePack) -> Result<Vec<i64>> {
    let is_unsigned = encoding.get("isUnsigned").and_then(MessagePack::flag).unwrap_or(false);
    let ends: [i64; 2] = match (encoding.field("byteCount", MessagePack::integer)?, is_unsigned) {
        (1, false) => [i8::MIN.into(), i8::MAX.into()],
        (2, false) => [i16::MIN.into(), i16::MAX.into()],
        (1, true) => [u8::MAX.into(); 2],
        (2, true) => [u16::MAX.into(); 2],
        (bytes, _) => bail!(Invalid, "integers are packed in 1 or 2 bytes, not {bytes}"),
    };
    let mut carried = 0i64;
    values.retain_mut(|value| {
        let goes_on = ends.contains(value);
        *value = value.wrapping_add(carried);
        carried = if goes_on { *value } else { 0 };
        !goes_on
    });
    let len = encoding.field("srcSize", MessagePack::count)?;
    if values.len() != len || carried != 0 {
        bail!(Invalid, "the packed integers do not add up to {len} values");
    }
    Ok(values)
}

/// No integer stands for an unknown number, so one that comes out so is damage.
fn finite(reals: Vec<f64>) -> Result<Values<'static>> {
    if !reals.iter().all(|x| x.is_finite()) {
        bail!(Invalid, "its scale gives no finite numbers");
    }
    Ok(Values::Reals(reals))
}
