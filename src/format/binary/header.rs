//! The 40 bytes that start every block.

use bytemuck::{Pod, Zeroable};

pub const MAGIC: [u8; 8] = *b"\x89DDGP\r\n\x1a";
/// The newest version. A block is written in the oldest that can hold its records.
pub const VERSION: u16 = 2;
pub const HEADER_BYTES: usize = size_of::<Raw>();
/// The most instances that a block may hold.
pub const MAX_BLOCK_INSTANCES: u32 = 1 << 16;

const FIRST_BLOCK: u16 = 1;
const END_MARK: u16 = 2;

/// Byte arrays keep it free of alignment and of the host's byte order.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Raw {
    magic: [u8; 8],
    version: [u8; 2],
    flags: [u8; 2],
    instances: [u8; 4],
    preceding: [u8; 8],
    payload_bytes: [u8; 8],
    payload_checksum: [u8; 4],
    checksum: [u8; 4],
}

impl Raw {
    fn expected_checksum(&self) -> [u8; 4] {
        crc32fast::hash(&bytemuck::bytes_of(self)[..HEADER_BYTES - 4]).to_le_bytes()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub version: u16,
    pub is_first: bool,
    pub is_end: bool,
    pub instances: u32,
    /// The number of instances before this block's.
    pub preceding: u64,
    pub payload_bytes: u64,
    pub payload_checksum: u32,
}

/// Why some bytes are not a header that this release can use.
#[derive(Clone, Copy)]
pub enum Flaw {
    Short,
    /// With the version that it states, if it still has the magic.
    Damaged(Option<u16>),
    Version(u16),
}

impl Header {
    /// That of an empty block after `preceding` instances.
    pub fn after(preceding: u64) -> Self {
        Self {
            version: 1,
            is_first: false,
            is_end: false,
            instances: 0,
            preceding,
            payload_bytes: 0,
            payload_checksum: 0,
        }
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, Flaw> {
        // A copy, so that the fields are those that the checksum covered.
        let raw: Raw = bytemuck::pod_read_unaligned(bytes.get(..HEADER_BYTES).ok_or(Flaw::Short)?);
        let version = u16::from_le_bytes(raw.version);
        let flags = u16::from_le_bytes(raw.flags);
        if raw.magic != MAGIC || raw.checksum != raw.expected_checksum() {
            return Err(Flaw::Damaged((raw.magic == MAGIC).then_some(version)));
        }
        if !(1..=VERSION).contains(&version) {
            return Err(Flaw::Version(version));
        }
        let header = Self {
            version,
            is_first: flags & FIRST_BLOCK != 0,
            is_end: flags & END_MARK != 0,
            instances: u32::from_le_bytes(raw.instances),
            preceding: u64::from_le_bytes(raw.preceding),
            payload_bytes: u64::from_le_bytes(raw.payload_bytes),
            payload_checksum: u32::from_le_bytes(raw.payload_checksum),
        };
        let is_sound = flags & !(FIRST_BLOCK | END_MARK) == 0
            && header.instances <= MAX_BLOCK_INSTANCES
            && header.preceding < 1 << 63
            && header.payload_bytes < 1 << 48
            && header.is_end == (header.instances == 0)
            && header.is_end == (header.payload_bytes == 0);
        is_sound.then_some(header).ok_or(Flaw::Damaged(None))
    }

    pub fn to_bytes(self) -> [u8; HEADER_BYTES] {
        let flags = u16::from(self.is_first) * FIRST_BLOCK + u16::from(self.is_end) * END_MARK;
        let mut raw = Raw {
            magic: MAGIC,
            version: self.version.to_le_bytes(),
            flags: flags.to_le_bytes(),
            instances: self.instances.to_le_bytes(),
            preceding: self.preceding.to_le_bytes(),
            payload_bytes: self.payload_bytes.to_le_bytes(),
            payload_checksum: self.payload_checksum.to_le_bytes(),
            checksum: [0; 4],
        };
        raw.checksum = raw.expected_checksum();
        bytemuck::cast(raw)
    }

    /// The number of instances up to the end of this block.
    pub fn through(&self) -> u64 {
        self.preceding + u64::from(self.instances)
    }
}
