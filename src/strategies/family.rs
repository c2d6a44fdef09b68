//! A family is the strategies that share an implementation. Each is a bit, so that a set of them can be a constant of a
//! generic function.

use super::Strategy;

pub const AUTO: u8 = 1;
/// The lean strategy.
pub const LEAN: u8 = 2;
/// MFPOO, MFHOO, POO and HOO.
pub const PAPER: u8 = 4;
/// The tracker.
pub const TRACK: u8 = 8;
/// Safe tuning.
pub const SAFE: u8 = 16;

/// Those that this build has.
pub const BUILT: u8 = if cfg!(feature = "auto") { AUTO } else { 0 }
    | if cfg!(feature = "lean") { LEAN } else { 0 }
    | if cfg!(feature = "paper") { PAPER } else { 0 }
    | if cfg!(feature = "track") { TRACK } else { 0 }
    | if cfg!(feature = "safe") { SAFE } else { 0 };

pub const fn of(strategy: Strategy) -> u8 {
    match strategy {
        Strategy::Auto => AUTO,
        Strategy::Lean => LEAN,
        Strategy::Mfpoo | Strategy::Mfhoo | Strategy::Poo | Strategy::Hoo => PAPER,
        Strategy::Track => TRACK,
        Strategy::Safe => SAFE,
    }
}

/// The strategy that runs where only this set is at hand. The default falls back on another search of the whole box, or
/// on the only strategy that there is.
#[inline]
pub fn resolve(strategy: Strategy, set: u8) -> Option<Strategy> {
    Some(match strategy {
        _ if set & of(strategy) != 0 => strategy,
        Strategy::Auto if set & LEAN != 0 => Strategy::Lean,
        Strategy::Auto if set & PAPER != 0 => Strategy::Mfpoo,
        Strategy::Auto if set == TRACK => Strategy::Track,
        Strategy::Auto if set == SAFE => Strategy::Safe,
        _ => return None,
    })
}
