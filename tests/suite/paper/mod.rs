//! MFHOO, MFPOO, HOO and POO, seen through their queries.

mod algorithm_1;
mod algorithm_2;
mod bias;
mod campaigns;
mod memory;
mod support;
