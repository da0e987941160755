//! serde visitors for plain values, in every spelling that people give them.

use std::fmt::{self, Formatter};

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::format::text::{parse_label, trim, whole};

/// Lets a visitor that holds buffers stand where serde wants a type. `null` reads as absent.
pub struct Optional<V>(pub V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Optional<V> {
    type Value = Option<V::Value>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_option(self)
    }
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Optional<V> {
    type Value = Option<V::Value>;

    fn expecting(&self, f: &mut Formatter) -> fmt::Result {
        self.0.expecting(f)
    }

    fn visit_none<E>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self.0).map(Some)
    }
}

/// Implements [`Visitor`] from what it expects and its methods.
macro_rules! visitor {
    (<$de:lifetime $(, $parameter:ident: $bound:path)?> $type:ty => $value:ty, $expected:literal; $($methods:tt)*) => {
        impl<$de $(, $parameter: $bound)?> Visitor<$de> for $type {
            type Value = $value;

            fn expecting(&self, f: &mut Formatter) -> fmt::Result {
                f.write_str($expected)
            }

            $($methods)*
        }
    };
}

pub(super) use visitor;

/// A whole number, which may be written as a float or a string.
#[derive(Clone, Copy)]
pub struct WholeNumber(pub i64);

impl<'de> Deserialize<'de> for WholeNumber {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(0)).map(Self)
    }
}

visitor! { <'de> WholeNumber => i64, "a whole number";
    fn visit_i64<E>(self, value: i64) -> Result<i64, E> {
        Ok(value)
    }

    fn visit_u64<E>(self, value: u64) -> Result<i64, E> {
        Ok(value.try_into().unwrap_or(i64::MAX))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<i64, E> {
        // The cast saturates, so a huge size is refused for its size.
        let huge = (value.abs() > 1e15).then_some(value as i64);
        whole(value).or(huge).ok_or_else(|| E::invalid_value(de::Unexpected::Float(value), &self))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<i64, E> {
        parse_label(trim(text.as_bytes())).ok_or_else(|| E::invalid_value(de::Unexpected::Str(text), &self))
    }
}

/// A number, which may be written as a string.
pub struct Real(pub f64);

impl<'de> Deserialize<'de> for Real {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(0.0)).map(Self)
    }
}

visitor! { <'de> Real => f64, "a number";
    fn visit_i64<E>(self, value: i64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_u64<E>(self, value: u64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_f64<E>(self, value: f64) -> Result<f64, E> {
        Ok(value)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<f64, E> {
        text.trim().parse().map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))
    }
}

/// A length, or `[lower, upper]`, where `null` is no upper bound.
pub struct LengthBounds;

visitor! { <'de> LengthBounds => [f64; 2], "a length, or its two bounds";
    fn visit_i64<E>(self, value: i64) -> Result<[f64; 2], E> {
        Ok([value as f64; 2])
    }

    fn visit_u64<E>(self, value: u64) -> Result<[f64; 2], E> {
        Ok([value as f64; 2])
    }

    fn visit_f64<E>(self, value: f64) -> Result<[f64; 2], E> {
        Ok([value; 2])
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<[f64; 2], E> {
        Real(0.0).visit_str(text).map(|value| [value; 2])
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<[f64; 2], A::Error> {
        let (Real(lower), upper) = <(Real, Option<Real>)>::deserialize(de::value::SeqAccessDeserializer::new(list))?;
        Ok([lower, upper.map_or(f64::INFINITY, |upper| upper.0)])
    }
}

/// Reads a string with a function, without keeping it.
pub struct Text<F>(pub F);

impl<'de, T, F: FnOnce(&str) -> Result<T, String>> Visitor<'de> for Text<F> {
    type Value = T;

    fn expecting(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        (self.0)(text).map_err(E::custom)
    }
}

/// Appends a list to a buffer, and returns its length.
pub struct Append<'a, T>(pub &'a mut Vec<T>);

visitor! { <'de, T: Deserialize<'de>> Append<'_, T> => usize, "a list";
    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<usize, A::Error> {
        let before = self.0.len();
        while let Some(item) = list.next_element()? {
            self.0.push(item);
        }
        Ok(self.0.len() - before)
    }
}

/// Passes over any value. Unlike serde's `IgnoredAny`, it obeys the limit on nesting.
pub struct Skip;

visitor! { <'de> Skip => (), "any value";
    fn visit_bool<E>(self, _: bool) -> Result<(), E> {
        Ok(())
    }

    fn visit_i64<E>(self, _: i64) -> Result<(), E> {
        Ok(())
    }

    fn visit_u64<E>(self, _: u64) -> Result<(), E> {
        Ok(())
    }

    fn visit_f64<E>(self, _: f64) -> Result<(), E> {
        Ok(())
    }

    fn visit_str<E>(self, _: &str) -> Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(Optional(Skip))?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while map.next_entry_seed(Optional(Skip), Optional(Skip))?.is_some() {}
        Ok(())
    }
}
