//! Why a query was made, packed into the number that comes back with its result.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Note {
    /// A step of Algorithm 1, to a cell at this depth.
    Step { instance: usize, depth: usize },
    /// A candidate's evaluation at full fidelity.
    Trial,
    /// An evaluation that belongs to no cell.
    Probe,
}

const TRIAL: u32 = u32::MAX;
const PROBE: u32 = u32::MAX - 1;
const INSTANCE_BITS: u32 = 8;

impl Note {
    pub fn pack(self) -> u32 {
        match self {
            Self::Step { instance, depth } => (depth as u32) << INSTANCE_BITS | instance as u32,
            Self::Trial => TRIAL,
            Self::Probe => PROBE,
        }
    }

    pub fn unpack(bits: u32) -> Self {
        match bits {
            TRIAL => Self::Trial,
            PROBE => Self::Probe,
            _ => Self::Step {
                instance: (bits & ((1 << INSTANCE_BITS) - 1)) as usize,
                depth: (bits >> INSTANCE_BITS) as usize,
            },
        }
    }
}
