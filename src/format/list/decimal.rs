//! Reads a length that was printed in full, by one multiplication. A general parser goes over the
//! longest twice, since their digits overflow a word.

/// 5^27 is the last power of five that fits a word.
const FIVES: [u64; 28] = {
    let mut powers = [1; 28];
    let mut at = 1;
    while at < 28 {
        powers[at] = 5 * powers[at - 1];
        at += 1;
    }
    powers
};

/// For each of those: 64 bits of its reciprocal, rounded down, and the power of two that scales them.
const RECIPROCALS: [(u64, u32); 28] = {
    let mut reciprocals = [(0, 0); 28];
    let mut at = 1;
    while at < 28 {
        let shift = 64 + FIVES[at].ilog2();
        reciprocals[at] = (((1 << shift) / FIVES[at] as u128) as u64, shift);
        at += 1;
    }
    reciprocals
};

/// One digit other than 0, a point, 16 to 27 decimals and perhaps an exponent such as `e+01`,
/// correctly rounded. `None` leaves any other text, and a near tie, to a general parser.
#[inline(always)]
pub fn parse_long_decimal(field: &[u8]) -> Option<f64> {
    let [first @ b'1'..=b'9', b'.', rest @ ..] = field else { return None };
    let (decimals, exponent) = match rest {
        [decimals @ .., b'e', b'+', b'0', digit @ b'0'..=b'9'] => (decimals, digit - b'0'),
        _ => (rest, 0),
    };
    let (high, tail) = decimals.split_first_chunk()?;
    let (low, tail) = tail.split_first_chunk()?;
    if decimals.len() >= FIVES.len() {
        return None;
    }
    let scale = FIVES[tail.len()] << tail.len();
    let head = (u64::from(first - b'0') * 100_000_000 + eight(high)?) * 100_000_000 + eight(low)?;
    let (start, tail) = match tail.split_first_chunk() {
        Some((chunk, tail)) => (eight(chunk)?, tail),
        None => (0, tail),
    };
    let tail = tail.iter().try_fold(start, |value, byte| {
        byte.is_ascii_digit().then(|| 10 * value + u64::from(byte - b'0'))
    })?;
    let digits = u128::from(head) * u128::from(scale) + u128::from(tail);

    // The value is digits / 5^tens / 2^tens. Two cut factors, a cut product and the shift leave
    // `scaled` short by less than 3 units.
    let tens = decimals.len() - usize::from(exponent);
    let (reciprocal, shift) = RECIPROCALS[tens];
    let zeros = digits.leading_zeros();
    let scaled = (((digits << zeros >> 64) * u128::from(reciprocal)) >> 65) as u64;
    let [least, most] = [scaled, scaled + 3].map(|bound| bound as i64 as f64);
    let halvings = u64::from(shift + zeros) + tens as u64 - 129;
    (least == most).then(|| least * f64::from_bits((1023 - halvings) << 52))
}

#[inline(always)]
fn eight(text: &[u8; 8]) -> Option<u64> {
    let word = u64::from_le_bytes(*text);
    // Subtracting sets the high bit of a byte below '0', and adding that of one above '9'.
    let digits = word.wrapping_sub(0x3030_3030_3030_3030);
    let others = (digits | word.wrapping_add(0x4646_4646_4646_4646)) & 0x8080_8080_8080_8080;
    (others == 0).then(|| join_digits(digits))
}

/// The number with a digit in each byte. Neighbours are joined, into numbers of two digits, of four
/// and of eight.
#[inline(always)]
pub fn join_digits(ones: u64) -> u64 {
    let twos = ones.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = twos.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn a_long_decimal_matches_the_standard_parser() {
        let mut random = Random::new(27, 0);
        for _ in 0..100_000 {
            let decimals = 14 + random.below(16);
            // On or beside a double, or the midpoint of two: the hardest to round.
            let halves = u128::from(1 << 53 | random.word() >> 11);
            let (near, point) =
                ((halves << 12) + random.below(65) as u128 - 32, 63 + random.below(3));
            let mut text = format!("{}.", near >> point).into_bytes();
            let mut rest = near;
            for _ in 0..decimals {
                rest = rest % (1 << point) * 10;
                text.push(b'0' + (rest >> point) as u8);
            }
            let exponent = ["", "", "e+00", "e+01", "e+09"][random.below(5)];
            text.extend(exponent.bytes());
            let is_spoiled = random.below(2) == 0;
            if is_spoiled {
                let at = random.below(text.len());
                text[at] = b"0159/:.e- \xb5"[random.below(11)];
            }
            let plain = str::from_utf8(&text).ok().and_then(|text| text.parse().ok());
            let fast = parse_long_decimal(&text);
            let is_double = halves % 2 == 0 && exponent.is_empty() && !is_spoiled;
            if fast.is_some() || is_double && (17..=27).contains(&decimals) {
                assert_eq!(fast, plain, "{}", text.escape_ascii());
            }
        }
    }
}
