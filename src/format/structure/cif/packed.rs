//! MessagePack, read where it lies: a value is the bytes from its start on.

use rmp::Marker;
use rmp::decode::{
    read_array_len, read_bin_len, read_bool, read_ext_meta, read_f32, read_f64, read_int,
    read_map_len, read_str_len,
};

use crate::error::{Result, error};

#[derive(Clone, Copy)]
pub struct MessagePack<'a>(&'a [u8]);

impl<'a> MessagePack<'a> {
    /// The value that `bytes` start with, if it is whole, and the bytes after it.
    pub fn split(mut bytes: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let value = Self(bytes);
        let mut pending = 1u64;
        while pending > 0 {
            let rest = &mut bytes;
            let (values, len) = match Marker::from_u8(*rest.first()?) {
                Marker::FixPos(_)
                | Marker::FixNeg(_)
                | Marker::Null
                | Marker::True
                | Marker::False => (0, 1),
                Marker::U8 | Marker::I8 => (0, 2),
                Marker::U16 | Marker::I16 => (0, 3),
                Marker::U32 | Marker::I32 | Marker::F32 => (0, 5),
                Marker::U64 | Marker::I64 | Marker::F64 => (0, 9),
                Marker::FixStr(len) => (0, 1 + u32::from(len)),
                Marker::Str8 | Marker::Str16 | Marker::Str32 => (0, read_str_len(rest).ok()?),
                Marker::Bin8 | Marker::Bin16 | Marker::Bin32 => (0, read_bin_len(rest).ok()?),
                Marker::FixArray(_) | Marker::Array16 | Marker::Array32 => {
                    (u64::from(read_array_len(rest).ok()?), 0)
                }
                Marker::FixMap(_) | Marker::Map16 | Marker::Map32 => {
                    (2 * u64::from(read_map_len(rest).ok()?), 0)
                }
                _ => (0, read_ext_meta(rest).ok()?.size),
            };
            bytes = bytes.get(len as usize..)?;
            pending = pending.checked_add(values)? - 1;
        }
        Some((value, bytes))
    }

    /// The `count` values from `rest` on. Each is passed over only when the next is wanted.
    fn values(rest: &'a [u8], count: u64) -> impl Iterator<Item = Self> {
        (0..count).scan(rest, |rest, index| {
            if index > 0 {
                *rest = Self::split(rest)?.1;
            }
            Some(Self(rest))
        })
    }

    /// The value under `key` in a map, unless it is absent or nil.
    pub fn get(mut self, key: &str) -> Option<Self> {
        let pairs = read_map_len(&mut self.0).ok()?;
        let mut values = Self::values(self.0, 2 * u64::from(pairs));
        loop {
            let (own, value) = (values.next()?, values.next()?);
            if own.bytes() == Some(key.as_bytes()) {
                return (value.0.first() != Some(&Marker::Null.to_u8())).then_some(value);
            }
        }
    }

    /// The value under `key` as `kind` reads it, or an error that names the key.
    pub fn field<T>(self, key: &str, kind: impl FnOnce(Self) -> Option<T>) -> Result<T> {
        let value = self.get(key).and_then(kind);
        value.ok_or_else(|| error!(Invalid, "the field {key} is missing or of the wrong type"))
    }

    pub fn items(mut self) -> Option<impl Iterator<Item = Self>> {
        let len = read_array_len(&mut self.0).ok()?;
        Some(Self::values(self.0, len.into()))
    }

    /// Of a string or of binary data.
    pub fn bytes(self) -> Option<&'a [u8]> {
        let (mut text, mut data) = (self.0, self.0);
        match read_str_len(&mut text) {
            Ok(len) => text.get(..len as usize),
            Err(_) => read_bin_len(&mut data).ok().and_then(|len| data.get(..len as usize)),
        }
    }

    pub fn real(self) -> Option<f64> {
        let Self(bytes) = self;
        (read_int(&mut { bytes }).ok())
            .or_else(|| read_f64(&mut { bytes }).ok())
            .or_else(|| read_f32(&mut { bytes }).ok().map(f64::from))
    }

    /// JavaScript has one type of number, so a whole one may come as a real.
    pub fn integer(self) -> Option<i64> {
        self.real().and_then(crate::format::text::whole)
    }

    pub fn count(self) -> Option<usize> {
        self.integer()?.try_into().ok()
    }

    pub fn flag(mut self) -> Option<bool> {
        self.integer().map(|number| number != 0).or_else(|| read_bool(&mut self.0).ok())
    }
}
