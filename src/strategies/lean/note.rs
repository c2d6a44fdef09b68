//! What a query carries, so that its result finds whoever asked for it.

use crate::tree::sweep::Slot;

/// Sweeps and climbs are numbered, so that a late result finds its own or none. For the other queries the
/// lists look up the point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Note {
    Sweep(u8, Slot),
    Climb(u8),
    /// A generation, which is numbered with the climbs, and a sample of its cloud.
    Sample(u8, u16),
    /// A random point that may become the poorest start.
    Contrast,
    /// A start on a dearer rung.
    Probe,
    /// A peak in a race.
    Race,
    /// A cheap sample's point at full fidelity, to show how far cheap outputs are off.
    Calibration,
    Other,
}

impl Note {
    pub fn pack(self) -> u32 {
        match self {
            Self::Sweep(number, slot) => u32::from(number) << 16 | u32::from(slot),
            Self::Climb(number) => 1 << 24 | u32::from(number) << 16,
            Self::Contrast => 2 << 24,
            Self::Probe => 3 << 24,
            Self::Race => 4 << 24,
            Self::Calibration => 5 << 24,
            Self::Other => 6 << 24,
            Self::Sample(generation, number) => 7 << 24 | u32::from(generation) << 16 | u32::from(number),
        }
    }

    pub fn unpack(note: Option<u32>) -> Self {
        match note.map(u32::to_be_bytes) {
            Some([0, number, high, low]) => Self::Sweep(number, Slot::from_be_bytes([high, low])),
            Some([1, number, ..]) => Self::Climb(number),
            Some([2, ..]) => Self::Contrast,
            Some([3, ..]) => Self::Probe,
            Some([4, ..]) => Self::Race,
            Some([7, generation, high, low]) => Self::Sample(generation, u16::from_be_bytes([high, low])),
            _ => Self::Other,
        }
    }
}
