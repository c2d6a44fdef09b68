//! Why a query was made, packed into the number that comes back with its result.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Note {
    /// A step of Algorithm 1, to a cell at this depth in the trees of this planting.
    Step { instance: u8, planting: u8, depth: u16 },
    /// A candidate's evaluation at full fidelity.
    Trial,
    /// An evaluation that belongs to no cell.
    Probe,
}

const TRIAL: u32 = u32::MAX;
const PROBE: u32 = u32::MAX - 1;

impl Note {
    pub fn pack(self) -> u32 {
        match self {
            Self::Step { instance, planting, depth } => {
                u32::from(depth) << 16 | u32::from(planting) << 8 | u32::from(instance)
            }
            Self::Trial => TRIAL,
            Self::Probe => PROBE,
        }
    }

    pub fn unpack(bits: u32) -> Self {
        match bits {
            TRIAL => Self::Trial,
            PROBE => Self::Probe,
            _ => Self::Step { instance: bits as u8, planting: (bits >> 8) as u8, depth: (bits >> 16) as u16 },
        }
    }
}
