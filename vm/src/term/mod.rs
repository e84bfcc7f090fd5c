//! Terms: values, their shapes, the heap that holds them, and graphs outside it.
//!
//! Only this module turns a value into an address. Others read the heap through views that check
//! a value's tag: [`Cell`], [`Record`] and [`Variable`].

mod answer;
mod arithmetic;
mod graph;
mod halt;
mod heap;
mod instance;
mod interval;
mod shapes;
mod statics;
mod sums;
pub mod symbol;
mod value;
mod views;

pub use answer::Answer;
pub use arithmetic::{apply_small, is_arithmetic, is_comparison};
pub(crate) use arithmetic::{is_order, order_holds, step_count};
pub use graph::{Digest, Digests, Graph};
pub use halt::{Fault, Halt};
#[cfg(all(feature = "native", unix, target_arch = "x86_64"))]
pub(crate) use heap::layout;
pub(crate) use heap::{
    Entry, Flat, FlatList, Heap, LONG_WALK, Level, PackedSet, Roots, Row, Rows, Store, Tracer,
    Variables, Variant, Verdict, Waiters,
};
pub use interval::Interval;
pub use shapes::{Shape, Shapes, Theory};
pub use sums::PrintOrder;
pub(crate) use sums::{ALL_CODES, Bag, LeafPosition, arrange};
pub use value::Value;
pub(crate) use views::{Record, Variable, for_each_index};
